"""The demo's result, for the terminal."""

from collections.abc import Iterator

from ...train.evaluation import Evaluation
from ..demo_chain import Demo
from .console import out
from .hil import PLACES, print_verdict
from .scores import percent

_CAPTION_WIDTH = 10


def print_demo(demo: Demo) -> None:
    out.print()
    for caption, text in _rows(demo):
        out.print(f"{caption:{_CAPTION_WIDTH}}{text}")
    out.print()
    if demo.run.first_mismatch:
        out.print(demo.run.first_mismatch.describe() + "\n")
    print_verdict(demo.run)


def _rows(demo: Demo) -> Iterator[tuple[str, str]]:
    model, run, firmware = demo.model, demo.run, demo.firmware
    origin = "trained just now" if demo.is_trained else "as shipped, for lack of training data"
    yield "Model", f"{model.name} ({model.hash}), {len(model.trees)} trees, {origin}"
    yield "Features", ", ".join(model.features)
    yield "Board", f"{run.board}, {PLACES[run.target]}"
    if firmware.board.flash_bytes:
        size = f"{firmware.flash_bytes:,} bytes of flash, {firmware.ram_bytes:,} of RAM"
        stack = f" and {peak:,} of stack" if (peak := run.identity.stack_peak_bytes) else ""
        yield "Size", f"{size}{stack}, serial application included"
    if demo.is_synthetic:
        yield "Signal", "synthetic, from the built-in simulator: no accuracy is claimed"
    else:
        yield "Signal", "DS2, the test records of the MIT-BIH Arrhythmia Database"
    if demo.scores:
        reference, detected = demo.scores["reference"], demo.scores["detected"]
        accuracy = percent(reference.percentages["accuracy", ""])
        yield "Accuracy", f"{accuracy} % on {reference.beats:,} annotated beats; {_f1(reference)}"
        found, true = (detected.percentages[key, "QRS"] for key in ("sensitivity", "predictivity"))
        yield "Detected", f"QRS Se {percent(found)} %, +P {percent(true)} %; {_f1(detected)} (EC57)"
    yield "Files", str(demo.model_path)
    yield "", str(demo.library_dir)
    yield "", str(demo.image_path)


def _f1(evaluation: Evaluation) -> str:
    scores = (f"{label} {percent(evaluation.percentages['f1', label])}" for label in "SV")
    return f"F1 of {', '.join(scores)}"
