"""Numbers from a grid, as a layout directs. Nothing here guesses."""
