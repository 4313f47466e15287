"""Every change of state of the roadmap and the research programme."""
