"""Run the checks, and judge each figure against its limit and against its record."""

import json
import math
from collections.abc import Sequence
from dataclasses import asdict, dataclass, field
from pathlib import Path
from typing import Any, Literal

from voidwave.base.errors import InputError, SolverError
from voidwave.base.notes import unannounced
from voidwave.benchmarks.evidence import Agreement, Chart, Check, Figure, all_checks
from voidwave.cases.syntax.problems import shown, suggestion

Verdict = Literal["passed", "shown", "worse", "failed"]

RECORD = Path(__file__).parent / "recorded.json"
# A figure is worse once it has moved from its record toward its limit by this share of the limit.
DRIFT = 0.2


@dataclass
class Outcome:
    """What one check found. `skipped` and `error` say why it did not start or finish."""

    check: Check
    recorded: dict[str, float]
    figures: list[Figure] = field(default_factory=list)
    charts: list[Chart] = field(default_factory=list)
    skipped: str = ""
    error: str = ""

    def verdict(self, figure: Figure) -> Verdict:
        if not figure.within_limit:
            return "failed"
        if figure.limit is None:
            return "shown"
        loss = figure.score - self.recorded.get(figure.name, figure.score)
        loss = -loss if figure.rule == "at least" else loss
        return "worse" if loss > DRIFT * abs(figure.limit) else "passed"

    @property
    def faults(self) -> list[str]:
        """One line for each thing that is broken or worse. A miss that stands is neither."""
        lines = [self.error] if self.error else []
        for figure in self.figures:
            what = f"{figure.name}: {'' if figure.expected is None else 'error '}{figure.score:.3g}"
            if self.verdict(figure) == "failed":
                lines.append(f"{what}, against a limit of {figure.limit}")
            elif self.verdict(figure) == "worse":
                lines.append(f"{what}, worse than the recorded {self.recorded[figure.name]:.3g}")
        return lines

    @property
    def status(self) -> str:
        return "skipped" if self.skipped else "failed" if self.faults else "passed"

    @property
    def agreement(self) -> Agreement | None:
        """A measurement agrees only if its check finished, and met every goal."""
        found = {figure.agreement for figure in self.figures} - {None}
        if self.error and self.check.kind == "measurement":
            return "misses"
        return "misses" if "misses" in found else "agrees" if found else None

    @property
    def word(self) -> str:
        """The outcome in one word."""
        return self.agreement if self.agreement and not self.faults else self.status

    def summary(self) -> dict[str, Any]:
        """Return plain values for JSON, which has no NaN."""
        figures = [
            asdict(figure)
            | {"computed": figure.computed if math.isfinite(figure.computed) else None}
            | {"verdict": self.verdict(figure), "agreement": figure.agreement}
            for figure in self.figures
        ]
        about: dict[str, Any] = {
            "title": self.check.title,
            "kind": self.check.kind,
            "status": self.status,
        }
        about["agreement"] = self.agreement
        return {**about, "message": self.skipped or self.error, "figures": figures}


def choose(names: Sequence[str], data: Path | None) -> list[Check]:
    """Return the named checks, or all of them, once the folder of data is known to serve."""
    checks = all_checks()
    for name in names:
        if name not in checks:
            raise InputError(f"There is no check {shown(name)}. {suggestion(name, checks)}")
        if checks[name].data and data is None:
            raise InputError(f"{name} compares with measurement. Give --data FOLDER.")
    chosen = [checks[name] for name in dict.fromkeys(names or checks)]
    sets = sorted({check.data for check in chosen if check.data})
    if data is not None and sets and not any((data / name).is_dir() for name in sets):
        raise InputError(
            f"{data} holds no data set. Its folders should be named {', '.join(sets)}."
        )
    return chosen


def perform(check: Check, data: Path | None, long: bool = True) -> Outcome:
    """Run one check. A failure is kept in the outcome, so that the other checks can go on."""
    outcome = Outcome(check, json.loads(RECORD.read_text("utf-8")).get(check.name, {}))
    folders = [data / check.data] if data and check.data else []
    if check.data and not (folders and folders[0].is_dir()):
        outcome.skipped = (
            f"It needs the data set {check.data}, which is not shipped. Give `--data FOLDER`."
        )
    elif check.long and not long:
        outcome.skipped = "It takes minutes. Name it, or give `--long`."
    if outcome.skipped:
        return outcome
    # A user's files may be missing, cut short or in another layout.
    bad_data = (OSError, LookupError, ValueError, ArithmeticError) if folders else ()
    try:
        with unannounced():  # the user cannot change the checks' own decks
            for item in check.function(*folders):
                if isinstance(item, Figure):
                    outcome.figures.append(item)
                else:
                    outcome.charts.append(item)
    except SolverError as error:
        outcome.error = str(error)
    except bad_data as error:
        outcome.error = f"The data set {check.data} cannot be used: {type(error).__name__}: {error}"
    return outcome
