"""What `train` says of the model that it wrote."""

from ...host.pipeline.features.registry import FEATURES
from ...train.results import SizedModel
from .console import out
from .scores import percent


def print_beats_training(sized: SizedModel, backend: str) -> None:
    model, training = sized.model, sized.model.training
    records, patients = len(training["records"]), len(training["patients"])
    out.print(f"Data      records: {records}, patients: {patients}")
    out.print(f"Examples  {_counted(training['examples'])}")
    _print_forest(sized, backend)
    if sized.validation:
        f1 = (f"{label} {percent(sized.validation.percentages['f1', label])}" for label in "NSV")
        out.print(f"Size      {sized.validation.title} cross-validated best: F1 {', '.join(f1)}")
    width = max(map(len, model.features))
    for index, name in enumerate(model.features):
        out.print(f"{'' if index else 'Features':10}{name:{width}}  {FEATURES[name].description}")


def print_rhythm_training(sized: SizedModel, backend: str) -> None:
    out.print(f"Data      recordings: {_counted(sized.model.training['recordings'])}")
    _print_forest(sized, backend)


def print_events_training(sized: SizedModel, backend: str) -> None:
    out.print(f"Data      records: {_counted(sized.model.training['records'])}")
    out.print(f"Examples  {_counted(sized.model.training['examples'])}")
    _print_forest(sized, backend)


def _counted(counts: dict[str, int]) -> str:
    return ", ".join(f"{count:,} {label}" for label, count in counts.items())


def _print_forest(sized: SizedModel, backend: str) -> None:
    out.print(
        f"Forest    trees: {len(sized.model.trees)}, leaves: {sized.leaves:,}, "
        f"flash with {backend}: {sized.flash_bytes:,} bytes"
    )
