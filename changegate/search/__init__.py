"""One search across the apps."""
