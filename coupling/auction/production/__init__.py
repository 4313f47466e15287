"""The production engine: sparse arrays, one warm HiGHS model, and a search of its own. See docs/engine.md."""
