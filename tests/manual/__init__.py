"""Finding, running and checking the manual's examples. docs/internals/developing.md lists the kinds of code block."""
