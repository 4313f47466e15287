"""The way in for all data: received, checked by a worker, previewed, and then confirmed."""
