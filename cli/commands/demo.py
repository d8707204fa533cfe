"""`beatforest demo`: the whole chain, with whatever data and tools this machine has."""

from pathlib import Path
from typing import Annotated

import typer
from typer import Option

from ...host.errors import BeatforestError
from .. import options
from ..views.console import print_json, show_progress


def run(
    folder: Annotated[
        Path,
        Option(
            "--output", "-o", metavar="DIR", help="Where the model, the library and the image go."
        ),
    ] = Path("beatforest-demo"),
    recipe: Annotated[
        str | None,
        Option("--recipe", metavar="RECIPE", help="Train this recipe file, or paper, instead."),
    ] = None,
    port: options.Port = None,
    data: options.DataDir = None,
    as_json: options.Json = False,
) -> None:
    """Train, build, stream and compare: the whole chain.

    Trains the default model, builds it for a micro:bit, and streams the 22 test records of
    MIT-BIH through that image in QEMU. Without data it uses the shipped model and a synthetic
    ECG; without QEMU or the Arm compiler, the board `native`. A board on --port must already
    hold the model: see beatforest flash. The exit status is 1 if any beat differs.
    """
    from ..demo_chain import run_chain
    from ..views.demo import print_demo
    from ..views.hil import print_doubts

    with show_progress() as progress:
        demo = run_chain(folder, recipe, port, data, progress)
    print_doubts(demo.run)
    if as_json:
        print_json(demo.as_dict())
    else:
        print_demo(demo)
    if demo.run.mismatches:
        raise typer.Exit(1)
    if demo.run.fault:
        raise BeatforestError(demo.run.fault)
