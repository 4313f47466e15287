"""Requests for change: their content, revisions, types, go-live windows, deadlines and priority."""
