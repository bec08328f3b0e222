"""The stability boundary in two keys: in words, as JSON and in a file."""

from __future__ import annotations

from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, Self

import numpy as np

from voidwave.models.history import Array
from voidwave.models.margins import Line
from voidwave.postproc.files.layout import put, storable
from voidwave.postproc.formatting.measures import engineering, measure
from voidwave.postproc.formatting.tables import counted, number, paragraphs, table
from voidwave.postproc.records.header import Header
from voidwave.postproc.results.stored import Stored

if TYPE_CHECKING:
    import h5py

_ROWS = 9
_MARKS = ("stable_on_left", "jump", "masked")
_GRID = {"growth_rate": ("1/s", "Growth rate"), "n_pch": ("1", "Npch"), "n_sub": ("1", "Nsub")}


def _end(key: str, value: float, units: str) -> str:
    """Return an end of a range. A temperature is in Celsius, as it is in the table."""
    offset = engineering(units, abs(value), key)[2]
    return f"{number(value + offset)} degC" if offset else measure(value, units)


@dataclass(frozen=True, eq=False)
class Boundary(Stored):
    """The `lines`, and the grid that found them. Each pair is of `along` and then of the value."""

    keys: tuple[str, str]
    units: tuple[str, str]
    lines: tuple[Line, ...]
    grid: tuple[Array, Array]
    growth_rate: Array  # on the grid; NaN where it was not solved
    n_pch: Array
    n_sub: Array
    supercritical: bool = False  # those two are then Ntpc and Nspc

    @property
    def stable(self) -> bool | None:
        """Whether the whole grid is stable or unstable; None if stability changes in it."""
        signs = set((self.growth_rate[np.isfinite(self.growth_rate)] < 0.0).tolist())
        return signs.pop() if len(signs) == 1 else None

    def _columns(self) -> dict[str, tuple[str, str]]:
        """Return the units and the label of each array of a line."""
        (along, value), (across, up) = self.keys, self.units
        return {
            "along": (across, along),
            "value": (up, value),
            "frequency": ("Hz", "Frequency"),
            "along_error": (across, f"Mesh error in {along}"),
            "error": (up, f"Mesh error in {value}"),
            "n_pch": _GRID["n_pch"],
            "n_sub": _GRID["n_sub"],
        }

    @property
    def verdict(self) -> str:
        """The outcome in plain words."""
        spans = " and ".join(
            f"{key} from {_end(key, axis[0], units)} to {_end(key, axis[-1], units)}"
            for key, units, axis in list(zip(self.keys, self.units, self.grid, strict=True))[::-1]
        )
        side = len(self.grid[0])
        sought = f"It was sought on a grid of {side} by {side}; --points finds a narrower window."
        if self.status != "complete":
            sought = f"The search was {self.status}, so there may be more."
        if self.lines:
            found = [self._sentence(place, line) for place, line in enumerate(self.lines, 1)]
            opening = f"The boundary has {counted(len(found), 'line')} for {spans}. {sought}"
            return "\n".join([opening, *found])
        if self.stable is None:
            return f"No boundary could be followed for {spans}. {sought}"
        state = "stable" if self.stable else "unstable"
        return f"There is no boundary: the flow is {state} for all {spans}. {sought}"

    def _sentence(self, place: int, line: Line) -> str:
        how = "an excursion"
        if line.kind == "oscillation":
            ends = (number(line.frequency[end], 3) for end in (0, -1))
            how = f"an oscillation, from {' to '.join(ends)} Hz"
        sides = "above" if line.stable_on_left else "below"
        side = f"The flow is stable {sides} it"
        if line.masked:
            side = "An excursion grows on both sides of it"
        elif (np.diff(line.along) <= 0.0).any():
            side = f"It turns back. Where it runs forward, the flow is stable {sides} it"
        jump = " The growth rate jumps across it, so it has no stated error." * line.jump
        return f"Line {place} is the onset of {how}. {side}.{jump}"

    def figures(self) -> dict[str, Any]:
        lines = [
            {name: getattr(line, name) for name in ("kind", *_MARKS)}
            | {name: getattr(line, name).tolist() for name in self._columns()}
            for line in self.lines
        ]
        names = {"key": self.keys[1], "units": self.units[1]}
        names |= {"along_key": self.keys[0], "along_units": self.units[0]}
        return names | {"stable": self.stable, "verdict": self.verdict, "lines": lines}

    def __str__(self) -> str:
        tables = (self._table(place, line) for place, line in enumerate(self.lines, 1))
        return "\n\n".join([paragraphs(self.title, *self.verdict.split("\n")), *tables])

    def _table(self, place: int, line: Line) -> str:
        columns, cells = [], []
        rows = np.unique(np.linspace(0, len(line.along) - 1, _ROWS).round().astype(int))
        pairs = ((line.along, line.along_error), (line.value, line.error))
        for key, units, (values, errors) in zip(self.keys, self.units, pairs, strict=True):
            shown, factor, offset = engineering(units, float(np.abs(values).max()), key)
            columns += [(key, shown.replace("–", "").replace("°", "deg")), ("±", "")]
            cells.append([number(value * factor + offset) for value in values[rows]])
            cells.append(
                [number(error * factor, 2) if error >= 0 else "-" for error in errors[rows]]
            )
        cells.append([number(value) for value in line.frequency[rows]])
        by_point = {str(row + 1): list(each) for row, *each in zip(rows, *cells, strict=True)}
        return table(f"Line {place}", [*columns, ("Frequency", "Hz")], by_point)

    def __repr__(self) -> str:
        return f"<Boundary of {self.title!r} in {' and '.join(self.keys)}: {len(self.lines)} lines>"

    def write(self, file: h5py.File) -> None:
        file.attrs.update(verdict=storable(self.verdict), supercritical=self.supercritical)
        grid, columns = file.create_group("grid"), self._columns()
        axes = zip(("along", "value"), self.grid, strict=True)
        scales = [put(grid, name, axis, *columns[name]) for name, axis in axes]
        for name, about in _GRID.items():
            put(grid, name, getattr(self, name), *about, *scales)
        parent = file.create_group("lines", track_order=True)
        for place, line in enumerate(self.lines, 1):
            group = parent.create_group(str(place), track_order=True)
            group.attrs.update({name: getattr(line, name) for name in ("kind", *_MARKS)})
            scale = put(group, "along", line.along, *columns["along"])
            for name in list(columns)[1:]:
                put(group, name, getattr(line, name), *columns[name], scale)

    @classmethod
    def read(cls, header: Header, file: h5py.File) -> Self:
        along, value = (file["grid"][name] for name in ("along", "value"))
        lines = []
        for group in file["lines"].values():
            parts: dict[str, Any] = {name: bool(group.attrs[name]) for name in _MARKS}
            lines.append(Line(**parts, **{name: dataset[...] for name, dataset in group.items()}))
        return cls(
            header,
            (along.attrs["long_name"], value.attrs["long_name"]),
            (along.attrs["units"], value.attrs["units"]),
            tuple(lines),
            (along[...], value[...]),
            **{name: file["grid"][name][...] for name in _GRID},
            supercritical=bool(file.attrs.get("supercritical", False)),
        )
