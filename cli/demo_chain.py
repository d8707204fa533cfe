"""The demo's steps. It lives here because only `cli` may import both `train` and `hil`."""

from dataclasses import dataclass
from pathlib import Path
from typing import cast

from ..codegen.export import export_library
from ..hil import Firmware, HilRun, build_firmware, compare_on_board
from ..hil.boards import Board, get_board
from ..hil.building.build import missing_build_tools
from ..hil.emulators import missing_emulator_tools
from ..hil.link.connection import identify
from ..host.data.datasets import SYNTHETIC, find_records
from ..host.errors import BeatforestError, DataUnavailableError
from ..host.model import Model, load_model, save_model
from ..host.progress import Progress
from ..train import evaluate, load_recipe, train_model
from ..train.evaluation import Evaluation
from .outputs import check_output
from .views.console import warn

TEST_SET = "ds2"


@dataclass(frozen=True)
class Demo:
    model: Model
    is_trained: bool  # else it is the shipped one
    firmware: Firmware
    run: HilRun
    scores: dict[str, Evaluation]  # on "reference" and "detected" beats; empty if synthetic
    is_synthetic: bool
    model_path: Path
    library_dir: Path
    image_path: Path

    def as_dict(self) -> dict[str, object]:
        """What `beatforest demo --json` prints."""
        shares = self.scores["reference"].percentages if self.scores else None
        return self.run.as_dict() | {
            "trained": self.is_trained,
            "synthetic": self.is_synthetic,
            "accuracy": shares["accuracy", ""] if shares else None,
            "f1": {label: shares["f1", label] for label in "NSV"} if shares else None,
            "flash_bytes": self.firmware.flash_bytes,
            "ram_bytes": self.firmware.ram_bytes,
            "model_file": str(self.model_path),
            "library": str(self.library_dir),
            "image": str(self.image_path),
        }


def run_chain(
    folder: Path,
    recipe_name: str | None,
    port: str | None,
    data_dir: Path | None,
    progress: Progress,
) -> Demo:
    """Warns of each fallback as it is taken. A named recipe or port is never replaced."""
    model_path = folder / "model.json"
    check_output(model_path, [])
    recipe = load_recipe(recipe_name or "default", "beats")
    board = get_board(identify(port).board) if port is not None else _emulated_board()

    sources, trained = find_records([SYNTHETIC]), None
    try:
        sources = find_records([TEST_SET], data_dir, progress)
        trained = train_model(recipe, data_dir, progress)
    except DataUnavailableError as error:
        if recipe_name:
            raise
        warn(f"{error} For now, the demo uses the shipped model.")
    is_synthetic = sources[0].name == SYNTHETIC
    model = trained or load_model("default")

    progress("Writing the model and its C library", 0, 0)
    library_dir = export_library(model, folder / "library")
    save_model(model, model_path)
    firmware = build_firmware(board, model, progress=progress)
    image_path = firmware.save_image(folder / f"{board.name}{firmware.image.suffix}")
    emulated = image_path if port is None else None
    run = compare_on_board(
        board, sources, model=model_path, port=port, firmware=emulated, progress=progress
    )

    # The host's scores are the board's only if the two agreed on every beat.
    kinds = ("reference", "detected") if run.passed and not is_synthetic else ()
    scores = {
        kind: cast(Evaluation, evaluate(model, TEST_SET, kind, data_dir, progress))
        for kind in kinds
    }
    return Demo(
        model=model,
        is_trained=trained is not None,
        firmware=firmware,
        run=run,
        scores=scores,
        is_synthetic=is_synthetic,
        model_path=model_path,
        library_dir=library_dir,
        image_path=image_path,
    )


def _emulated_board() -> Board:
    microbit, native = get_board("microbit"), get_board("native")
    missing = missing_build_tools(microbit) + missing_emulator_tools(microbit)
    if not missing:
        return microbit
    if missing_build_tools(native):
        raise BeatforestError(
            "the demo needs a C compiler. Run beatforest doctor to see how to install one."
        )
    warn(
        f"without {' and '.join(missing)}, the firmware runs on `native`, a process on this "
        "computer, and not on an emulated micro:bit. See: beatforest doctor"
    )
    return native
