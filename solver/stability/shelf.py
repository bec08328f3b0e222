"""Steady states that are kept for later. A large one is kept without its Jacobian and factors."""

from collections.abc import Callable
from weakref import WeakValueDictionary

from voidwave.solver.algebra.workspace import empty_newton
from voidwave.solver.steady.solve import Solution

# With more blocks than this, a state's matrices take over 30 MB.
LARGE = 10_000


def is_large(solution: Solution) -> bool:
    return len(solution.state) > LARGE


class Shelf:
    """States by level. While one is in use anywhere, the same object is given again."""

    def __init__(self) -> None:
        self._makers: dict[int, Callable[[], Solution]] = {}
        self._in_use: WeakValueDictionary[int, Solution] = WeakValueDictionary()

    def __contains__(self, level: int) -> bool:
        return level in self._makers

    def __setitem__(self, level: int, solution: Solution) -> None:
        mesh, state, doubts = solution.mesh, solution.state, solution.doubts
        if is_large(solution):
            self._makers[level] = lambda: Solution(mesh, state, empty_newton(mesh.system), doubts)
        else:
            self._makers[level] = lambda: solution

    def __getitem__(self, level: int) -> Solution:
        if (solution := self._in_use.get(level)) is None:
            solution = self._in_use[level] = self._makers[level]()
        return solution
