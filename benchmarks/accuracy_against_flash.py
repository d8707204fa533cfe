"""Draw the cross-validated scores of the forests that `train --max-flash` chooses.

python benchmarks/accuracy_against_flash.py [RECIPE]
"""

import argparse
import io
from collections.abc import Sequence
from pathlib import Path

import matplotlib
from matplotlib.figure import Figure

from beatforest.cli.views.console import print_table, show_progress
from beatforest.cli.views.scores import percent
from beatforest.host.storage import write_whole
from beatforest.train.beats.budget import size_curve
from beatforest.train.recipe import load_recipe
from beatforest.train.results import SizedModel
from beatforest.train.scoring.scores import ACCURACY, Measure

BUDGETS_BYTES = (128, 256, 512, 1024, 2048, 4096, 8192)
PLOT_PATH = Path(__file__).resolve().parents[1] / "docs/guides/accuracy-against-flash.svg"
MEASURES = {"Accuracy": ACCURACY, "F1 of V": ("f1", "V"), "F1 of S": ("f1", "S")}


def score(point: SizedModel, measure: Measure) -> float | None:
    return point.validation.percentages[measure] if point.validation else None


def draw(points: Sequence[SizedModel], title: str) -> bytes:
    figure = Figure(figsize=(9, 3), layout="constrained")
    figure.suptitle(title)
    figure.supxlabel("Flash for the packed forest, bytes", fontsize="medium")
    flash_bytes = [point.flash_bytes for point in points]
    for axes, (name, measure) in zip(figure.subplots(1, 3), MEASURES.items(), strict=True):
        axes.plot(flash_bytes, [score(point, measure) for point in points], marker="o")
        axes.set(xscale="log", ylabel=f"{name}, %")
        axes.set_xticks(BUDGETS_BYTES[::2], map(str, BUDGETS_BYTES[::2]))
        axes.minorticks_off()
        axes.grid(alpha=0.3)
    image = io.BytesIO()
    with matplotlib.rc_context({"svg.hashsalt": "beatforest", "svg.fonttype": "none"}):
        figure.savefig(image, format="svg", metadata={"Date": None})
    return image.getvalue()


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("recipe", nargs="?", default="default")
    recipe = load_recipe(parser.parse_args().recipe, "beats")
    with show_progress() as progress:
        points = size_curve(recipe, BUDGETS_BYTES, progress=progress)
    title = f"Recipe {recipe.name}: reference beats, cross-validated by patient"
    rows = [
        [budget, point.flash_bytes, len(point.model.trees), point.model.training["max_leaves"]]
        + [percent(score(point, measure)) for measure in MEASURES.values()]
        for budget, point in zip(BUDGETS_BYTES, points, strict=True)
    ]
    print_table(title, ["Budget", "Bytes", "Trees", "Leaves", *MEASURES], rows)
    write_whole(PLOT_PATH, draw(points, title))


if __name__ == "__main__":
    main()
