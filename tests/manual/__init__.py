"""Finding, running and checking the manual's examples. docs/developing.md lists the kinds of code block."""
