"""The analyst's interface, which `import coupling` offers: labelled tables in place of the engine's arrays."""
