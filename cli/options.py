"""Options that several commands share, so that each is spelled and explained once."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

from typer import Option

if TYPE_CHECKING:
    from ..host.event_settings import EventSettings
    from ..host.model import Model

ModelName = Annotated[
    str, Option("--model", metavar="MODEL", help="A model file, or default, large or paper.")
]
Records = Annotated[
    list[str] | None,
    Option(
        "--records",
        metavar="RECORD...",
        help="Sets (ds1, ds2, svdb), record names or paths, with spaces or commas between them.",
    ),
]
DataDir = Annotated[
    Path | None,
    Option(
        "--data",
        metavar="DIR",
        help="The folder that holds mitdb/. Else BEATFOREST_DATA, else the cache.",
    ),
]
Json = Annotated[bool, Option("--json", help="Print one JSON object and nothing else.")]
BoardName = Annotated[
    str,
    Option(
        "--board",
        metavar="BOARD",
        help="microbit, nucleo_f401re, hifive1, uno, nano, mega2560 or native. With no emulator: "
        "esp32, pico, nano33ble or nano33iot.",
    ),
]
Stock = Annotated[
    bool, Option("--stock", help="Let PlatformIO download its own compiler and upload tool.")
]
Backend = Annotated[
    str, Option("--backend", metavar="NAME", help="The forest's code: packed, emlearn or m2cgen.")
]
Port = Annotated[
    str | None, Option("--port", metavar="PORT", help="A serial port or a pyserial URL.")
]
Baud = Annotated[int, Option("--baud", min=1, metavar="RATE", help="The port's baud rate.")]
RateHz = Annotated[
    float | None, Option("--fs", metavar="HZ", help="The sampling rate. It overrules the file.")
]
Lead = Annotated[
    str | None, Option("--lead", metavar="LEAD", help="The column or channel, by name or number.")
]
Report = Annotated[
    Path | None, Option("--report", metavar="FILE", help="Also write a self-contained HTML page.")
]
Dask = Annotated[
    str | None, Option("--dask", metavar="ADDRESS", help="Run the work on this Dask cluster.")
]
WithRhythm = Annotated[
    bool, Option("--with-rhythm", help="Also tell atrial fibrillation and other rhythms apart.")
]
RhythmModelName = Annotated[
    str | None,
    Option("--rhythm-model", metavar="MODEL", help="Do that with a rhythm model of your own."),
]
WithEvents = Annotated[
    bool, Option("--with-events", help="Also find pauses, slow and fast hearts, bigeminy, VT, VF.")
]
EventsModelName = Annotated[
    str | None,
    Option("--events-model", metavar="MODEL", help="Find VT and VF with a model of your own."),
]
EventLimitTexts = Annotated[
    list[str] | None,
    Option(
        "--event-limit",
        metavar="NAME=VALUE",
        help="Change a limit of the events, such as pause_s=2.5 or bradycardia_bpm=40.",
    ),
]


def event_settings(
    with_events: bool, model_name: str | None, limits: list[str] | None
) -> "EventSettings | None":
    """What --with-events, --events-model and --event-limit ask for."""
    from ..host.event_settings import EventSettings, parse_limits
    from ..host.model import load_model

    if model_name is None and not (with_events or limits):
        return None
    model = load_model("events" if model_name is None else model_name, task="events")
    return EventSettings(parse_limits(limits or ()), model)


def rhythm_model(with_rhythm: bool, name: str | None = None) -> "Model | None":
    """The model that --with-rhythm and --rhythm-model ask for."""
    from ..host.model import load_model

    if name is None and not with_rhythm:
        return None
    return load_model("rhythm" if name is None else name, task="rhythm")
