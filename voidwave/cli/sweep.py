"""`voidwave sweep`."""

from pathlib import Path
from typing import Annotated

import typer

import voidwave
from voidwave.cli.options import Deck, Json, Settings, load_case
from voidwave.cli.output import SOLVER_FAILED, refuse_picture, reporting, show, tell


def command(
    deck: Deck,
    output: Annotated[
        str | None,
        typer.Option(
            "--output",
            "-o",
            metavar="FILE",
            help="The HDF5 file to write or go on with. By default, the deck's name with .h5.",
        ),
    ] = None,
    workers: Annotated[
        int | None,
        typer.Option("--workers", metavar="N", help="Processes to use. By default, every core."),
    ] = None,
    scheduler: Annotated[
        str | None,
        typer.Option("--scheduler", metavar="ADDRESS", help="Use a running Dask cluster."),
    ] = None,
    cluster: Annotated[
        str | None,
        typer.Option("--cluster", metavar="SYSTEM", help="Submit jobs: slurm, pbs, sge or lsf."),
    ] = None,
    cluster_config: Annotated[
        str | None,
        typer.Option(
            "--cluster-config",
            metavar="FILE",
            help="A TOML file with the jobs' queue, cores, memory and walltime.",
        ),
    ] = None,
    settings: Settings = None,
    as_json: Json = False,
    force: Annotated[
        bool, typer.Option("--force", "-f", help="Start again, replacing the output file.")
    ] = False,
) -> None:
    """Repeat an analysis at every point of the deck's [sweep]."""
    with reporting(as_json):
        refuse_picture(output, "sweep")
        if output is None:
            output = f"{Path(deck).stem}.h5"
        result = voidwave.sweep(
            load_case(deck, settings),
            output,
            workers,
            scheduler=scheduler,
            cluster=cluster,
            cluster_config=cluster_config,
            progress=True,
            overwrite=force,
        )
        show(result, None if result.failed.all() else output, as_json)
        if result.failed.all():
            tell(f"Error: every point failed. The reasons are in {output}.")
            raise typer.Exit(SOLVER_FAILED)
