"""The rules of balancing capacity, from their definition in docs/cooptimisation.md."""
