"""What exists only for the book: each publication's analysis and checks, and the site.

Nothing here is part of the stable interface, which is ``rantau``.
"""
