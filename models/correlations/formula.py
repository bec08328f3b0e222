"""Formulas that are written once, and run both on NumPy arrays and inside compiled kernels.

A formula uses NumPy's functions and never branches on a value: `choose` takes the place of `if`.
This module does not import Numba. `compiled.register_formulas` hands the formulas to it.
"""

import functools
from collections.abc import Callable
from typing import Any, TypeVar, cast

import numpy as np

from voidwave.base.choices import Real as Real
from voidwave.base.choices import choose as choose
from voidwave.base.choices import everywhere as everywhere

Function = TypeVar("Function", bound=Callable[..., Any])

# Each formula as Python calls it, and the plain function that Numba compiles in its place.
FORMULAS: list[tuple[Callable[..., Any], Callable[..., Any]]] = []


def _numeric(value: Any) -> Any:
    if isinstance(value, float | list):
        return np.asarray(value, dtype=float)[()]
    if hasattr(value, "_make"):
        return value._make(map(_numeric, value))
    return value


def on_arrays(function: Function) -> Function:
    """Let a function take lists, and let a division by zero give infinity as a kernel's does."""

    @functools.wraps(function)
    def wrapper(*arguments: Any, **named: Any) -> Any:
        with np.errstate(divide="ignore", over="ignore"):
            named = {name: _numeric(value) for name, value in named.items()}
            return function(*map(_numeric, arguments), **named)

    return cast(Function, wrapper)


def formula(function: Function) -> Function:
    """Mark a function as usable on arrays and in kernels."""
    wrapper = on_arrays(function)
    FORMULAS.append((wrapper, function))
    return wrapper
