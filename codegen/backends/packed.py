"""Byte tables for the walker in firmware/core/bf_forest.c."""

from ...host.model import Model
from ..packing import pack_forest
from ..rendering import render


def forest_source(model: Model, prefix: str) -> str:
    return render("packed.c", model=model, prefix=prefix, forest=pack_forest(model.trees))


def flash_bytes(model: Model) -> int:
    """The tables, exactly, on any chip."""
    return pack_forest(model.trees).table_bytes
