"""`beatforest export`: write a model as a C library."""

from pathlib import Path
from typing import Annotated

from typer import Option

from .. import options
from ..views.console import print_json


def run(
    output: Annotated[Path, Option("--output", "-o", metavar="DIR", help="The library's folder.")],
    model: options.ModelName = "default",
    backend: options.Backend = "packed",
    with_hil: Annotated[
        bool, Option("--with-hil", help="Add the device's side of the serial protocol.")
    ] = False,
    with_rhythm: options.WithRhythm = False,
    rhythm_model_name: options.RhythmModelName = None,
    with_events: options.WithEvents = False,
    events_model_name: options.EventsModelName = None,
    event_limits: options.EventLimitTexts = None,
    json: options.Json = False,
) -> None:
    """Write a model as a C library for cc, CMake, PlatformIO and Arduino.

    Exporting again updates the folder. Files that you added stay, and files that you edited are
    never overwritten.
    """
    from ...codegen.export import export_library
    from ...host.model import load_model
    from ...host.results.exported import ExportedLibrary
    from ..views.library import print_library

    loaded = load_model(model)
    rhythm = options.rhythm_model(with_rhythm, rhythm_model_name)
    events = options.event_settings(with_events, events_model_name, event_limits)
    export_library(loaded, output, backend, with_hil=with_hil, rhythm_model=rhythm, events=events)
    library = ExportedLibrary(output, loaded, backend, rhythm, events)
    if json:
        print_json(library.as_dict())
    else:
        print_library(library)
