"""What changes do to balancing capacity."""
