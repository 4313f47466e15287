"""Solving and pricing a node, for the tree and the heuristics alike."""
