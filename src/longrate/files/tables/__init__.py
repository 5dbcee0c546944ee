"""The one table reader: from bytes to a grid of cells, and from a grid to named strips over time."""
