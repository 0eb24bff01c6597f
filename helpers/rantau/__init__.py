"""Migration schedules and population projection for Indonesia.

The methods are in the subpackages. The public surface is what each one lists in ``__all__``.
"""

import logging
import warnings

from rantau.errors import FitWarning, InputError

__version__ = "0.1.0"

__all__ = ["FitWarning", "InputError", "__version__"]

# ArviZ announces its next major version on import, once a day. Rantau requires the present one.
warnings.filterwarnings("ignore", r"\s*ArviZ is undergoing", FutureWarning)

# No model here multiplies matrices, so the missing library costs nothing.
warnings.filterwarnings("ignore", "PyTensor could not link to a BLAS")

# Our models are compiled by Numba, and need no C++ compiler. Without one PyTensor says so, and says
# again when it leaves the loops of a large model apart, which changes no value.
warnings.filterwarnings("ignore", "Loop fusion failed", UserWarning)
logging.getLogger("pytensor.configdefaults").addFilter(
    lambda record: not record.getMessage().startswith("g++ not ")
)
