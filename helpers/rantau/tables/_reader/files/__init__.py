"""From a file to grids of cells. Start at `grid`."""
