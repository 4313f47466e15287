"""What operations do to a day of continuous trading."""
