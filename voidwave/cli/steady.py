"""`voidwave steady`."""

import voidwave
from voidwave.cli.options import Deck, Force, Json, Output, Settings, load_case
from voidwave.cli.output import reporting, result_file, show


def command(
    deck: Deck,
    output: Output = None,
    settings: Settings = None,
    as_json: Json = False,
    force: Force = False,
) -> None:
    """Find the steady state: its flows and pressure drops."""
    with reporting(as_json):
        result = voidwave.steady(load_case(deck, settings), result_file(output), overwrite=force)
        show(result, output, as_json)
