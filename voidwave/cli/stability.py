"""`voidwave stability`."""

from typing import Annotated

import typer

import voidwave
from voidwave.cli.options import Deck, Force, Json, Output, Settings, load_case
from voidwave.cli.output import reporting, result_file, show


def command(
    deck: Deck,
    modes: Annotated[
        int, typer.Option("--modes", metavar="N", help="How many distinct modes to find.")
    ] = 6,
    sensitivity: Annotated[
        bool,
        typer.Option("--sensitivity", help="Rank every key by its effect on the leading mode."),
    ] = False,
    output: Output = None,
    settings: Settings = None,
    as_json: Json = False,
    force: Force = False,
) -> None:
    """Say whether the steady state is stable, and list its modes."""
    with reporting(as_json):
        case = load_case(deck, settings)
        result = voidwave.stability(
            case,
            result_file(output),
            modes=modes,
            sensitivity=sensitivity,
            progress=True,
            overwrite=force,
        )
        show(result, output, as_json)
