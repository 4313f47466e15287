"""A slow matcher, written straight from docs/continuous.md. It shares only the events and the market with the engine."""
