"""How much flash a forest takes, and whether a board can hold it, known before compiling."""

from ..host.errors import BeatforestError
from ..host.model import Model
from .backends import get_backend

AVR_MAX_TABLE_BYTES = 32_767  # avr-gcc's largest array


def gate_forest(model: Model) -> Model | None:
    """A model's gate, in the form that the back ends take."""
    return Model(model.name, model.measured, model.gate.trees) if model.gate else None


def forest_flash_bytes(model: Model, backend: str = "packed") -> int:
    """The forest and its gate: exact for `packed`, an estimate for back ends that write code."""
    return sum(_sizes_bytes(model, backend))


def _sizes_bytes(model: Model, backend: str) -> list[int]:
    forests = filter(None, (model, gate_forest(model)))
    return list(map(get_backend(backend).flash_bytes, forests))


def check_backend_serves(
    model: Model,
    backend: str,
    *,
    board_name: str,
    flash_bytes: int,
    has_double: bool,
    max_table_bytes: int | None = None,
) -> None:
    """Refuse a build that cannot work. `has_double` is false where double has 32 bits (AVR)."""
    if get_backend(backend).needs_double and not has_double:
        raise BeatforestError(
            f"{backend} cannot serve {board_name}: its code computes in 64-bit doubles, which that "
            "chip's compiler lacks. Use --backend packed."
        )
    sizes_bytes = _sizes_bytes(model, backend)
    needed_bytes, table_bytes = sum(sizes_bytes), max(sizes_bytes)  # a gate is a table of its own
    if needed_bytes > flash_bytes:
        remedy = "Train a smaller one with train --max-flash."
        if forest_flash_bytes(model) < flash_bytes:
            remedy = "Use --backend packed."
        raise BeatforestError(
            f"the forest of model {model.name} needs about {needed_bytes:,} bytes of flash with "
            f"{backend}, and {board_name} has {flash_bytes:,}. {remedy}"
        )
    if backend == "packed" and max_table_bytes and table_bytes > max_table_bytes:
        raise BeatforestError(
            f"the forest of model {model.name} is a table of {table_bytes:,} bytes, and the "
            f"compiler for {board_name} takes {max_table_bytes:,} at most. Use --backend emlearn, "
            "whose forest is code, or train a smaller one with train --max-flash."
        )
