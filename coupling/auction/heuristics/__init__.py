"""Primal heuristics. They may improve the incumbent, and never prune the tree."""
