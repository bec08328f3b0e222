"""Write reference.md from the deck's schema. Run it, or `make docs`, after changing a key."""

import inspect
import json
from pathlib import Path

from pydantic.fields import FieldInfo

from voidwave.benchmarks.charts import markdown_table
from voidwave.cases.schema import fields
from voidwave.cases.schema.fluids import IdealFluidTable
from voidwave.cases.schema.sections import (
    COMPONENTS,
    SECTIONS,
    TYPED_TABLES,
    TopLevel,
    keys_of,
    reader_of,
    table_class,
)
from voidwave.cases.schema.stratified import STRATIFIED_TABLES
from voidwave.cases.schema.table import Table
from voidwave.models.closures.catalogue import CATALOGUE
from voidwave.models.plant import Closure
from voidwave.models.schedule import Schedule

PAGE = Path(__file__).with_suffix(".md")
INTRODUCTION = """# Deck reference

<!-- Written by reference.py from the schema. Edit the schema, not this page. -->

Every key that a deck may hold. A bare number is in the SI unit shown. "Or table" marks a value that
may be `[time, value]` pairs. [Decks](decks.md) explains units and networks, and
[Sweeps](sweeps.md) the `[sweep]` table."""


def _number(value: float) -> str:
    return f"{value:g}".replace("e+0", "e").replace("e+", "e").replace("e-0", "e-")


def _range(low: float, high: float, units: str) -> str:
    span = f"{_number(low)} to {_number(high)}" if high < float("inf") else f"from {_number(low)}"
    if low <= -1e30:
        return "any number" if units == "1" else f"any number, {units}"
    return span if units == "1" else f"{span} {units}"


def _takes(reader: fields.Reader) -> str:
    if isinstance(reader, fields.Quantity):
        endings = {
            fields.Cells: ', or `"auto"`',
            fields.Timed: ", or table",
            fields.AgainstTemperature: ", or against temperature",
        }
        whole = "whole, " if isinstance(reader, fields.Count) else ""
        return (
            whole + _range(reader.low, reader.high, reader.kind.si) + endings.get(type(reader), "")
        )
    if isinstance(reader, fields.ClosureChoice):
        return f"[a closure](#{reader.family})"
    if isinstance(reader, fields.Inner):
        return f"`{reader.example}`"
    if words := getattr(reader, "words", None) or getattr(reader, "names", None):
        return ", ".join(f"`{word}`" for word in words)
    summary = (inspect.getdoc(reader) or "").partition(".")[0]
    return "text" if isinstance(reader, fields.Text) else summary[:1].lower() + summary[1:]


def _default(field: FieldInfo) -> str:
    value = field.default
    if field.is_required():
        return "required"
    value = value.values[0] if isinstance(value, Schedule) else value
    value = value.name if isinstance(value, Closure) else value
    value = json.dumps(value) if isinstance(value, tuple) else value
    if isinstance(value, bool):
        return f"`{value}`".lower()
    return _number(value) if isinstance(value, int | float) else f"`{value}`" if value else ""


def _table(heading: str, table: type[Table], level: int = 3) -> list[str]:
    keys = {name: field for name, field in keys_of(table).items() if name != "type"}
    rows = [
        [f"`{name}`", _takes(reader_of(field)), _default(field), field.description or ""]
        for name, field in keys.items()
    ]
    parts = [f"{'#' * level} {heading}", inspect.getdoc(table) or ""]
    parts += [markdown_table(["Key", "Takes", "Default", "Meaning"], rows)] if rows else []
    for name, field in keys.items():
        reader = reader_of(field)
        # `[initial]` has the same keys, and a table of its own.
        if isinstance(reader, fields.Inner) and reader.schema is not None and name != "initial":
            parts += _table(f"`{name}`", reader.schema, level + 1)
    return parts


def _closures(family: str) -> list[str]:
    rows = [
        [
            f"`{name}`",
            f"`{one.name}`",
            _range(one.low, one.high, one.units),
            "required" if one.default is None else _number(one.default),
        ]
        for name, entry in CATALOGUE[family].items()
        for one in entry.parameters
    ]
    parts = [f"### `{family}`", ", ".join(f"`{name}`" for name in CATALOGUE[family]) + "."]
    return parts + [markdown_table(["Name", "Parameter", "Takes", "Default"], rows)] * bool(rows)


def page() -> str:
    parts = [INTRODUCTION, "## Networks", *_table("Top level", TopLevel)]
    for section in SECTIONS:
        heading = f"`[{section}.NAME]`" if section in COMPONENTS else f"`[{section}]`"
        if section in TYPED_TABLES:
            for kind, table in TYPED_TABLES[section].items():
                parts += _table(f'{heading} with `type = "{kind}"`', table)
        elif plain := table_class(section, {}):
            parts += _table(heading, plain)
        if section == "fluid":
            parts += _table(f'{heading} with `name = "ideal"`', IdealFluidTable)
    parts += ["## Closures", "[Closures](closures.md) describes each, with its source and range."]
    parts += [part for family in CATALOGUE for part in _closures(family)]
    parts += ["## Stratified flow"]
    for table in dict.fromkeys(STRATIFIED_TABLES.values()):
        names = [f"`[{name}]`" for name, its in STRATIFIED_TABLES.items() if its is table]
        parts += _table(" and ".join(names), table)
    return "\n\n".join(parts) + "\n"


if __name__ == "__main__":
    PAGE.write_text(page(), "utf-8")
