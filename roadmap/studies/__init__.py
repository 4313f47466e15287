"""What the roadmap and the research run on the engine."""
