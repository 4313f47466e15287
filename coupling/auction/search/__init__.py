"""Branch and bound over the selections."""
