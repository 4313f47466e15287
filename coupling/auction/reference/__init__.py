"""The reference engine: the textbook formulation in Pyomo, written to be read. See docs/internals/engine.md."""
