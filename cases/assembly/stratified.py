"""Check a stratified liquid-liquid deck, and describe its duct."""

from collections.abc import Iterator
from itertools import islice

from voidwave.cases.deck.tables import Values, read_section, read_table
from voidwave.cases.schema.sections import TopLevel, keys_of
from voidwave.cases.schema.stratified import REQUIRED_TABLES, STRATIFIED_TABLES
from voidwave.cases.syntax import limits
from voidwave.cases.syntax.problems import Problem, nearest, suggestion
from voidwave.models.stratified import Boiling, Duct, Liquid

_LIQUIDS = ("upper", "lower")
_THERMAL = ("temperature", "heat_capacity", "conductivity")


def read_stratified(given: Values, problems: list[Problem]) -> Values:
    """Return the deck's values, and add what is wrong with them to `problems`."""
    known = [*keys_of(TopLevel), *STRATIFIED_TABLES]
    misspelt: set[str] = set()
    for name in islice(given, limits.KEYS_PER_TABLE):
        if name not in known:
            message = f"a stratified deck has no such key or table. {suggestion(name, known)}"
            problems.append(Problem((name,), message))
            misspelt.update(nearest(name, known)[:1])
    top = {name: given[name] for name in keys_of(TopLevel) if name in given}
    deck = read_table(TopLevel, top, (), problems)
    for name, table in STRATIFIED_TABLES.items():
        deck[name] = None
        if name in given or name == "model":
            deck[name] = read_section(given.get(name, {}), (name,), problems, table)
        elif name in REQUIRED_TABLES and name not in misspelt:
            problems.append(Problem((name,), f"missing. A stratified deck needs a [{name}] table."))
    tables = {name: deck[name] or {} for name in STRATIFIED_TABLES}
    problems += [*_check_flow(tables), *_check_heat(tables), *_check_boiling(tables)]
    return deck


def _ordered(low: float | None, high: float | None) -> bool:
    """Say that two values are both known and in increasing order."""
    return low is not None and high is not None and low < high


def _check_flow(deck: Values) -> Iterator[Problem]:
    duct, upper, lower = (deck[name] for name in REQUIRED_TABLES)
    if _ordered(lower.get("density"), upper.get("density")):
        yield Problem(
            ("lower", "density"),
            f"{lower['density']:g} kg/m3 is below the upper liquid's {upper['density']:g}, so the "
            "layers would turn over. Put the heavier liquid in [lower].",
        )
    entrance = deck["model"].get("entrance", Duct.entrance)
    marched = entrance != Duct.entrance
    if marched and duct.get("length", 0) is None:
        message = f"missing. Add it, for the {entrance} model to follow the flow along the duct."
        yield Problem(("duct", "length"), message)
    if inlet := duct.get("inlet_height"):
        if "height" in duct and inlet >= duct["height"]:
            message = f"{inlet:g} m leaves no room for the upper liquid. Give less than the height."
            yield Problem(("duct", "inlet_height"), message)
        if duct.get("length", 0) is None and not deck["boiling"] and not marched:
            message = "missing. Add it, to follow the interface from `inlet_height`."
            yield Problem(("duct", "length"), message)


def _check_heat(deck: Values) -> Iterator[Problem]:
    if not deck["boiling"] and not any(deck[name].get("temperature") for name in _LIQUIDS):
        return
    needed = [*((name, key) for name in _LIQUIDS for key in _THERMAL)]
    reason = "Boiling" if deck["boiling"] else "A temperature is given, and heat transfer"
    for name, key in [*needed, ("model", "interfacial_tension")]:
        if deck[name].get(key, 0) is None:
            yield Problem((name, key), f"missing. {reason} needs this too.")


def _check_boiling(deck: Values) -> Iterator[Problem]:
    boiling, upper = deck["boiling"], deck["upper"]
    if _ordered(boiling.get("saturation_temperature"), upper.get("temperature")):
        yield Problem(
            ("upper", "temperature"),
            f"{upper['temperature']:g} K is above the boiling point. Give at most "
            f"{boiling['saturation_temperature']:g} K.",
        )
    if _ordered(upper.get("density"), boiling.get("vapor_density", 0) * (1 + 1e-9)):
        message = "the vapour must be lighter than the upper liquid. Check both densities."
        yield Problem(("boiling", "vapor_density"), message)


def assemble_duct(deck: Values) -> Duct:
    """Return the description of a deck that has no errors."""

    def given(name: str) -> Values:
        return {key: value for key, value in deck[name].items() if value is not None}

    model, compared = given("model"), deck["comparison"]
    model["side_walls"] = model["side_walls"] == "on"
    return Duct(
        title=deck["title"],
        upper=Liquid(**given("upper")),
        lower=Liquid(**given("lower")),
        boiling=Boiling(**given("boiling")) if deck["boiling"] else None,
        comparison=(compared["upper_flows"], compared["lower_flows"]) if compared else None,
        **given("duct"),
        **model,
    )
