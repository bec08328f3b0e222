"""`voidwave linearize`."""

from typing import Annotated

import typer

import voidwave
from voidwave.cli.options import Deck, Force, Json, Output, Settings, To, load_case
from voidwave.cli.output import reporting, result_file, show


def command(
    deck: Deck,
    keys: Annotated[
        list[str],
        typer.Option(
            "--input", metavar="KEY", help="An input, as in pipe.riser.power. Repeatable."
        ),
    ],
    to: To,
    output: Output = None,
    settings: Settings = None,
    as_json: Json = False,
    force: Force = False,
) -> None:
    """Find the state-space matrices from some keys to some quantities."""
    with reporting(as_json):
        case = load_case(deck, settings)
        result = voidwave.linearize(
            case, keys, to, result_file(output), progress=True, overwrite=force
        )
        show(result, output, as_json)
