"""A slow matcher that follows docs/reference/continuous.md.

It shares only the events and the market with the engine.
"""
