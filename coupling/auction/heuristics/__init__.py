"""Finding good selections. They only ever add to the incumbent, and rule nothing out."""
