"""The REST API. It reads what the pages read, and acts through the same forms and services."""
