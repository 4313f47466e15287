"""Douglas-Rachford splitting, which solves a large day's program without the simplex method. Start at `method`."""
