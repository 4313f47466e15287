"""Meetings of the decision body. Their ballots are the same as those of a written procedure."""
