"""What anyone may see, as plain data. Public pages, feeds, exports and the public API read nothing else."""
