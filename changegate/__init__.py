"""Settings, routes, the command line, the demo, and what spans the apps."""
