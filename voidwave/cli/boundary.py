"""`voidwave boundary`."""

from typing import Annotated

import typer

import voidwave
from voidwave.cli.options import Between, Deck, Force, Json, Output, Settings, Vary, load_case
from voidwave.cli.output import reporting, result_file, show


def command(
    deck: Deck,
    vary: Vary,
    between: Between,
    along: Annotated[
        str, typer.Option("--along", metavar="KEY", help="The other key, which is drawn across.")
    ],
    over: Annotated[
        tuple[str, str], typer.Option("--over", metavar="LOW HIGH", help="The range of that key.")
    ],
    points: Annotated[
        int,
        typer.Option("--points", metavar="N", help="The side of the grid that finds the lines."),
    ] = 6,
    output: Output = None,
    settings: Settings = None,
    as_json: Json = False,
    force: Force = False,
) -> None:
    """Trace the stability boundary in two keys."""
    with reporting(as_json):
        case = load_case(deck, settings)
        result = voidwave.boundary(
            case,
            vary,
            between,
            along,
            over,
            result_file(output),
            points=points,
            progress=True,
            overwrite=force,
        )
        show(result, output, as_json)
