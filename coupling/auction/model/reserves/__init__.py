"""Balancing capacity in the model. See docs/cooptimisation.md."""
