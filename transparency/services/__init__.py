"""Every change to what is published."""
