"""The rules of balancing capacity, from their definition in docs/reference/cooptimisation.md."""
