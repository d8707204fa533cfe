"""Finds an earlier build of the core without generating its sources, which takes 0.1 s."""

import hashlib
from contextlib import suppress
from pathlib import Path

from ...host.errors import BeatforestError
from ...host.event_settings import EventSettings
from ...host.model import Model
from ...host.storage import write_whole
from ..native_build import build_shared_library, toolchain

BINDING = Path(__file__).with_name("binding.c")
FLAGS = ("-std=c99", "-O2", "-DBF_KEEPS_QUALITY")

_ROOT = Path(__file__).parents[2]
_GENERATING_FOLDERS = ("codegen", "firmware/core", "host")
_SOURCE_SUFFIXES = (".py", ".j2", ".c", ".h")


def _generator_digest() -> str:
    paths = [path for folder in _GENERATING_FOLDERS for path in (_ROOT / folder).rglob("*")]
    sources = [path.read_bytes() for path in sorted(paths) if path.suffix in _SOURCE_SUFFIXES]
    return hashlib.sha256(b"\0".join(sources)).hexdigest()


_DIGEST_AT_IMPORT = _generator_digest()


def built_core(
    model: Model, rhythm_model: Model | None, events: EventSettings | None, builds_dir: Path
) -> Path:
    """The shared library. A note, named for all that decides its sources, holds its name."""
    hashes = [each and each.hash for each in (model, rhythm_model, events)]
    key = hashlib.sha256(repr((hashes, toolchain(), _DIGEST_AT_IMPORT)).encode()).hexdigest()
    note = builds_dir / f"{key[:24]}.txt"
    with suppress(OSError, ValueError):
        if (path := builds_dir / note.read_text(encoding="ascii")).is_file():
            return path

    from ..library import library_sources

    sources = library_sources(model, "packed", rhythm_model=rhythm_model, events=events)
    sources[BINDING.name] = BINDING.read_text(encoding="utf-8")
    path = build_shared_library(sources, FLAGS, builds_dir)
    if _generator_digest() == _DIGEST_AT_IMPORT:  # or old and new code made these sources together
        with suppress(BeatforestError):  # a cache that can only be read still serves
            write_whole(note, path.name)
    return path
