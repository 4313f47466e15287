"""The tie rules, which leave one result among those of equal welfare."""
