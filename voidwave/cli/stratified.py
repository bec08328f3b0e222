"""`voidwave stratified`."""

import voidwave
from voidwave.cli.options import Deck, Force, Json, Output, Settings, read_case
from voidwave.cli.output import reporting, result_file, show


def command(
    deck: Deck,
    output: Output = None,
    settings: Settings = None,
    as_json: Json = False,
    force: Force = False,
) -> None:
    """Solve one liquid flowing over another in a level duct."""
    with reporting(as_json):
        case = read_case(deck, settings)
        show(voidwave.stratified(case, result_file(output), overwrite=force), output, as_json)
