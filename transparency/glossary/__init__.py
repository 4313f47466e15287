"""The one glossary: its `terms`, and the `tags` that put them beside the words on a page."""
