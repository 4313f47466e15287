"""Rows of work for the workers, and the processes in which the engine runs."""
