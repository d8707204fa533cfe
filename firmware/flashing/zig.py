"""Finds the C compiler in the PyPI package ziglang, for a computer that has no other."""

import shutil
from importlib.util import find_spec
from pathlib import Path

# Left alone, it uses every instruction of this processor, which the next one may lack.
ZIG_CC = ("cc", "-mcpu=baseline")
INSTALL_ZIG = "pip install 'beatforest[ziglang]'"


def find_zig() -> str | None:
    """The program, which takes the name of a tool as its first argument."""
    spec = find_spec("ziglang")
    return shutil.which("zig", path=Path(spec.origin).parent) if spec and spec.origin else None
