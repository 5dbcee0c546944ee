"""Any file as grids of cells: one reader for each format."""
