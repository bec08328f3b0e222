"""`voidwave curve`."""

from typing import Annotated

import typer

import voidwave
from voidwave.cli.options import Between, Deck, Force, Json, Output, Settings, Vary, load_case
from voidwave.cli.output import reporting, result_file, show


def command(
    deck: Deck,
    vary: Vary,
    between: Between,
    points: Annotated[
        int, typer.Option("--points", metavar="N", help="The fewest steps across the range.")
    ] = 40,
    output: Output = None,
    settings: Settings = None,
    as_json: Json = False,
    force: Force = False,
) -> None:
    """Follow the steady states, stable or not, as a key changes."""
    with reporting(as_json):
        case = load_case(deck, settings)
        result = voidwave.curve(
            case, vary, between, result_file(output), points=points, overwrite=force
        )
        show(result, output, as_json)
