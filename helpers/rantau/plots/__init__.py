"""The book's figures, in one shared style.

They follow the book as it changes and are not part of the stable interface.
"""

__all__: list[str] = []
