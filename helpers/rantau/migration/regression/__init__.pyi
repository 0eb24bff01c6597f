from .fit import fit_regression

__all__ = ["fit_regression"]
