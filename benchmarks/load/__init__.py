"""Pages at two sizes of the database, and fifty users at once. See docs/performance.md."""
