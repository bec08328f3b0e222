"""What takes the place of `if`, in code that may work on many values at once.

These are the forms for NumPy's arrays. `simd.lanes` gives them their meaning in kernels.
"""

from typing import Any

import numpy as np

# One number or truth, or several: an array from Python, and lanes in a kernel.
Real = Any


def choose(condition: Real, if_true: Real, if_false: Real) -> Real:
    """In a kernel the choice may also be between two tuples of one shape."""
    chosen: Real = np.where(condition, if_true, if_false)
    return chosen[()]


def everywhere(condition: Real) -> bool:
    """Say whether a condition holds at every point, so that a short cut can be taken."""
    return bool(np.all(condition))


def anywhere(condition: Real) -> bool:
    return bool(np.any(condition))
