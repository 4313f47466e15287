"""A slow matcher that follows docs/continuous.md. It shares only the events and the market with the engine."""
