"""What a request's operations do to the totals of one stored session."""
