"""Running and judging an engine, with no Django: on a worker, at the command line, or in a replay."""
