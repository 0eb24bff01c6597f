"""From the rows under a header to labels and counts. Start at `counts`."""
