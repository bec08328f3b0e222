"""The value that a result's own deck gives a key, to mark the design among the cases tried."""

import math
import tomllib
from fnmatch import fnmatchcase
from typing import Any


def stated_value(deck: str, key: str) -> float:
    """Return it in SI. It is NaN unless every match of the key holds the same plain number."""
    found: list[Any] = [tomllib.loads(deck)]
    for part in key.split("."):
        tables = (table for table in found if isinstance(table, dict))
        found = [one for table in tables for name, one in table.items() if fnmatchcase(name, part)]
    if found and all(isinstance(one, int | float) and one == found[0] for one in found):
        return float(found[0])
    return math.nan
