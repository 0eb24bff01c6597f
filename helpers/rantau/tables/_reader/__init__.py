"""The stages of ``read_table``. `pipeline` tells the whole way from a file to a table."""
