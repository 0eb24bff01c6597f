"""The stages of ``read_table``: bytes, a grid of cells, a header, a body, and values."""
