"""Importing data through a preview: the tables, forms, actions and pages."""
