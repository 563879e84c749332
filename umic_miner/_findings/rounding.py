"""How finely numbers were written down, as read from their digits."""

import numpy as np

# Arithmetic disturbs the last few of float64's 16 digits, and the last of float32's 8.
DOUBLE_DIGITS = 12
SINGLE_DIGITS = 7
# A few values with more digits, such as a filled-in mean, do not make a column finer.
FINER_SHARE = 0.05


def is_single(values: np.ndarray) -> bool:
    """Whether these numbers were stored as float32, and show its error in their later digits."""
    with np.errstate(over="ignore"):
        if not (values.astype(np.float32) == values).all():
            return False
    return bool((values * 256 % 1).any())  # whole numbers, halves and so on have no such error


def decimal_form(values: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The size of each number, which is not 0, as the fewest digits times a power of ten.

    >>> decimal_form(np.array([1200.0, 0.1 + 0.2, -7.25]))
    (array([ 12.,   3., 725.]), array([ 2, -1, -2]))
    """
    digits = SINGLE_DIGITS if is_single(values) else DOUBLE_DIGITS
    places = np.maximum(_first_places(values) - digits + 1, -300)
    whole = np.rint(np.abs(values) / 10.0**places)
    for zeros in (8, 4, 2, 1):
        shorter = whole / 10**zeros
        divides = shorter == np.rint(shorter)
        whole = np.where(divides, shorter, whole)
        places += zeros * divides
    return whole, places


def precision(values: np.ndarray) -> tuple[float, int]:
    """A column's step, such as 0.01, and its most significant digits. Some value must not be 0."""
    distinct = np.unique(values[~np.isnan(values) & (values != 0)])
    _, places = decimal_form(distinct)
    place = np.sort(places)[int(FINER_SHARE * len(places))]
    digits = _first_places(distinct) - places + 1
    return float(10.0**place), int(digits[places >= place].max())


def rounding_errors(values: np.ndarray, step: float, digits: int) -> np.ndarray:
    """The most that rounding, to a step or to significant digits, can have moved each value."""
    sizes = np.fmax(np.abs(values), step)
    return np.maximum(step, 10.0 ** (_first_places(sizes) - digits + 1)) / 2


def _first_places(values: np.ndarray) -> np.ndarray:
    return np.floor(np.log10(np.abs(values))).astype(np.int64)
