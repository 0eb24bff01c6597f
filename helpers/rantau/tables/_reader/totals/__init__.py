"""Totals and overlaps: found, left out, and checked against the rest. Start at `agreement`."""
