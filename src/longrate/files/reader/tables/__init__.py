"""Where the times, names and amounts are."""
