"""Building the book: its Sphinx extension, its generated pages, and what notebooks display."""
