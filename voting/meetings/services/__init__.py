"""What changes a meeting, from its call to its approved minutes."""
