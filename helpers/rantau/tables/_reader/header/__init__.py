"""From a grid to its header, and to the role and labels of each column. Start at `find`."""
