"""The book's analyses: the general methods applied to one publication's data.

They serve the chapters and the ledger, follow the book as it changes, and are not part of the
stable interface.
"""

__all__: list[str] = []
