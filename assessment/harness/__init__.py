"""Running an engine on a scenario, with no Django: on a worker, at the command line, or in a replay."""
