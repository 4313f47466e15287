"""Every change to a request or a window."""
