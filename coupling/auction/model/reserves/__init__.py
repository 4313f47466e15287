"""Balancing capacity in the model. See docs/reference/cooptimisation.md."""
