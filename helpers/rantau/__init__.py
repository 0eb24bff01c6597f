"""Migration schedules and population projection for Indonesia.

The methods are in the subpackages. The public surface is what each one lists in ``__all__``.
"""

from rantau.errors import InputError

__version__ = "0.1.0"

__all__ = ["InputError", "__version__"]
