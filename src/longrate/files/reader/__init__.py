"""Every guess about what a grid means, each with its evidence."""
