"""What a check is: a generator of figures, each with its limit, and of charts."""

import csv
import inspect
import math
import pkgutil
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from importlib import import_module
from pathlib import Path
from typing import Any, Literal, NamedTuple, get_args

import numpy as np
from numpy.typing import ArrayLike

import voidwave

Kind = Literal["exact solution", "consistency", "other code", "measurement"]
Rule = Literal["relative", "absolute", "at most", "at least"]
Agreement = Literal["agrees", "misses"]

DECKS = Path(__file__).parent / "decks"
REFERENCE = Path(__file__).parent / "reference"


@dataclass(frozen=True)
class Figure:
    """A computed value and what it is held to. With no `limit` it is shown but not judged.

    Against measurement the limit only guards against getting worse. Agreement is judged by `goal`,
    which is what engineers accept, and owes nothing to the present figure.
    """

    name: str
    rule: Rule
    computed: float
    expected: float | None
    limit: float | None
    units: str = ""
    goal: float | None = None

    def aiming_at(self, goal: float) -> "Figure":
        return replace(self, goal=goal)

    @property
    def score(self) -> float:
        """What the limit applies to: the size of the error, or else the value itself."""
        if self.expected is None:
            return self.computed
        error = abs(self.computed - self.expected)
        return error / abs(self.expected) if self.rule == "relative" else error

    def _meets(self, bound: float) -> bool:
        return self.score >= bound if self.rule == "at least" else self.score <= bound

    @property
    def within_limit(self) -> bool:
        return math.isfinite(self.score) if self.limit is None else self._meets(self.limit)

    @property
    def agreement(self) -> Agreement | None:
        return None if self.goal is None else "agrees" if self._meets(self.goal) else "misses"


def relative(
    name: str, computed: float, expected: float, limit: float | None, units: str = ""
) -> Figure:
    """`computed` must lie within the fraction `limit` of `expected`."""
    return Figure(name, "relative", float(computed), float(expected), limit, units)


def absolute(
    name: str, computed: float, expected: float, limit: float | None, units: str = ""
) -> Figure:
    """`computed` must lie within `limit` of `expected`."""
    return Figure(name, "absolute", float(computed), float(expected), limit, units)


def at_most(name: str, computed: float, limit: float | None, units: str = "") -> Figure:
    """A value for which less is better, such as an r.m.s. error."""
    return Figure(name, "at most", float(computed), None, limit, units)


def at_least(name: str, computed: float, limit: float | None, units: str = "") -> Figure:
    """A value for which more is better, such as an order of convergence."""
    return Figure(name, "at least", float(computed), None, limit, units)


def rms(errors: ArrayLike) -> float:
    return float(np.sqrt(np.mean(np.square(errors))))


# Where models were compared, the first, third, fifth... cases of a data set chose between them.
# The goal is judged on the others.
CHOOSING, HELD_OUT = slice(0, None, 2), slice(1, None, 2)


def read_rows(path: Path) -> list[dict[str, str]]:
    with path.open(encoding="utf-8", newline="") as file:
        return list(csv.DictReader(file))


class Curve(NamedTuple):
    """One series of a chart. A "reference" is a thin dashed line."""

    label: str
    x: ArrayLike
    y: ArrayLike
    style: Literal["line", "points", "joined", "reference"] = "line"


class Chart(NamedTuple):
    """One panel. The labels carry the units, and `log` names the logarithmic axes."""

    x_label: str
    y_label: str
    curves: Sequence[Curve]
    log: Literal["", "x", "y", "xy"] = ""


Findings = Iterator[Figure | Chart]


@dataclass(frozen=True)
class Check:
    """One comparison. If it names a data set in `data`, its function is given that folder.

    The figures of a `noisy` check scatter between machines, so only their limits judge them.
    A `long` one takes minutes, so the tests run only a part of it.
    """

    title: str
    kind: Kind
    data: str | None
    noisy: bool
    function: Callable[..., Findings]
    long: bool = False

    @property
    def name(self) -> str:
        return self.function.__name__.replace("_", "-")

    @property
    def method(self) -> str:
        return inspect.getdoc(self.function) or ""


def check(
    title: str, kind: Kind, data: str | None = None, *, noisy: bool = False, long: bool = False
) -> Callable[[Callable[..., Findings]], Check]:
    """Declare a check. Its docstring tells the validation page what is compared with what."""
    return lambda function: Check(title, kind, data, noisy, function, long)


def all_checks() -> dict[str, Check]:
    """Return the checks of every module in verification/ and measured/, by name."""
    checks: dict[str, Check] = {}
    for folder in ("verification", "measured"):
        package = import_module(f"voidwave.benchmarks.{folder}")
        for module in pkgutil.iter_modules(package.__path__, f"{package.__name__}."):
            for item in vars(import_module(module.name)).values():
                if isinstance(item, Check) and checks.setdefault(item.name, item) is not item:
                    raise NameError(f"Two checks are named {item.name}.")
    order = sorted(checks, key=lambda name: (get_args(Kind).index(checks[name].kind), name))
    return {name: checks[name] for name in order}


def reference_case(name: str, overrides: Mapping[str, Any] | None = None) -> voidwave.Case:
    """Load one of the decks whose exact answers are known."""
    return voidwave.load(DECKS / f"{name}.toml", overrides)


def reference_rows(name: str) -> list[dict[str, float]]:
    """Read a table of exact answers."""
    rows = read_rows(REFERENCE / f"{name}.csv")
    return [{key: float(cell) for key, cell in row.items()} for row in rows]
