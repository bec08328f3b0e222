"""`voidwave response`."""

from typing import Annotated

import typer

import voidwave
from voidwave.cli.options import Deck, Force, Json, Output, Settings, To, load_case
from voidwave.cli.output import reporting, result_file, show


def command(
    deck: Deck,
    key: Annotated[
        str,
        typer.Option("--input", metavar="KEY", help="The key to disturb, as in pipe.riser.power."),
    ],
    to: To,
    between: Annotated[
        tuple[float, float] | None,
        typer.Option("--between", metavar="LOW HIGH", help="The range of frequencies, in Hz."),
    ] = None,
    points: Annotated[
        int, typer.Option("--points", metavar="N", help="How many frequencies, at least.")
    ] = 200,
    output: Output = None,
    settings: Settings = None,
    as_json: Json = False,
    force: Force = False,
) -> None:
    """Find the frequency response from a key to any quantity."""
    with reporting(as_json):
        case = load_case(deck, settings)
        result = voidwave.response(
            case, key, to, result_file(output), between=between, points=points, overwrite=force
        )
        show(result, output, as_json)
