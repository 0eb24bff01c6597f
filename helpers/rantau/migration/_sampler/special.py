"""The exponential, the logarithm and the log gamma function, on several numbers at once.

Numba calls the C library's ``exp`` and ``log`` one number at a time. The versions here are plain
arithmetic, so a loop over ages becomes vector instructions. With the C library's, the density
of 76 ages takes 6.3 µs, not 2.7, and a fit nearly twice as long (``make bench PARTS=exp_and_log``).
"""

import math

import numpy as np

from rantau.migration._sampler.jit import inlined, scalar

#: Arguments of :func:`exp` are held within this, so that products stay ordinary numbers.
EXP_LIMIT = 300.0
_LN2_HIGH, _LN2_LOW = 6.93147180369123816490e-01, 1.90821492927058770002e-10
_EXP_SERIES = tuple(1 / math.factorial(n) for n in range(12, -1, -1))
_ATANH_SERIES = tuple(2 / n for n in range(19, 0, -2))
_ROOT_HALF_BITS = int(np.float64(math.sqrt(0.5)).view(np.int64))


@scalar
def exp(x: float) -> float:
    """The exponential of `x`, up to ``EXP_LIMIT``."""
    x = -EXP_LIMIT if x < -EXP_LIMIT else (EXP_LIMIT if x > EXP_LIMIT else x)
    twos = np.floor(x * (1 / math.log(2)) + 0.5)
    rest, series = x - twos * _LN2_HIGH - twos * _LN2_LOW, 0.0
    for coefficient in _EXP_SERIES:
        series = series * rest + coefficient
    # Adding 2**52 puts a whole number in the last bits, from where it shifts into the exponent.
    power = np.float64(twos + (2.0**52 + 1023)).view(np.int64) << 52
    return series * np.int64(power).view(np.float64)


@scalar
def log(x: float) -> float:
    """The logarithm of a positive number."""
    bits = np.float64(x).view(np.int64)
    twos = (bits - _ROOT_HALF_BITS) >> 52
    rest = np.int64(bits - (twos << 52)).view(np.float64)
    s, series = (rest - 1) / (rest + 1), 0.0
    for coefficient in _ATANH_SERIES:
        series = series * (s * s) + coefficient
    return np.int32(twos) * math.log(2) + s * series + 0 * x  # the last term passes on inf and NaN


@scalar
def log1p(x: float) -> float:
    """``log(1 + x)``, exact for small `x` too."""
    total = 1 + x
    return log(total) + (x - (total - 1)) / total


@scalar
def _stirling(x: float) -> tuple[float, float]:
    """What log Γ(x) adds to ``(x - 1/2) log x - x`` and a constant, and its slope to ``log x``.

    The error is below 1e-10 from 8 upwards.
    """
    r = 1 / x
    r2 = r * r
    return (
        r * (1 / 12 - r2 * (1 / 360 - r2 * (1 / 1260 - r2 * (1 / 1680)))),
        -0.5 * r - r2 * (1 / 12 - r2 * (1 / 120 - r2 * (1 / 252 - r2 * (1 / 240)))),
    )


@inlined
def log_gamma_ratios(y: np.ndarray, c: float) -> tuple[float, float]:
    """The sum of ``log Γ(y + c) - log Γ(c)`` over counts `y`, and its derivative in `c`."""
    value = slope = 0.0
    while c < 8.0:  # Γ(x) = Γ(x + 2) / (x (x + 1)) lifts the arguments into Stirling's range
        for i in range(len(y)):
            x = y[i] + c
            value -= log(x * (x + 1) / (c * (c + 1)))
            slope -= (2 * x + 1) / (x * (x + 1)) - (2 * c + 1) / (c * (c + 1))
        c += 2.0
    # The leading terms are subtracted in closed form. For a huge c, floats would leave only
    # rounding error, which the search for modes would take for a peak.
    (base, base_slope), per_count = _stirling(c), math.log(c) - 1
    for i in range(len(y)):
        (rest, rest_slope), growth = _stirling(y[i] + c), log1p(y[i] * (1 / c))
        value += (y[i] + c - 0.5) * growth + y[i] * per_count + rest - base
        slope += growth + rest_slope - base_slope
    return value, slope
