"""From a model to a self-contained C library: `export_library(model, "lib/beatforest")`."""

from typing import TYPE_CHECKING

from ..host.lazy import importer

if TYPE_CHECKING:
    from .compiled.engine import FASTEST
    from .export import export_library
    from .sizes import forest_flash_bytes

__all__ = ["FASTEST", "export_library", "forest_flash_bytes"]

_MODULES = {"FASTEST": "compiled.engine", "export_library": "export", "forest_flash_bytes": "sizes"}

if not TYPE_CHECKING:
    __getattr__ = importer(__name__, _MODULES)
