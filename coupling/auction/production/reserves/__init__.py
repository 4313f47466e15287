"""Balancing capacity in the production engine. See docs/cooptimisation.md."""
