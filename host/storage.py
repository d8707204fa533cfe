"""Where files go, and how they get there whole or not at all."""

import os
import secrets
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from platformdirs import user_cache_path

from .errors import BeatforestError


def cache_dir() -> Path:
    """The folder for downloads, builds and cached features: BEATFOREST_CACHE, or the user's."""
    return Path(os.environ.get("BEATFOREST_CACHE") or user_cache_path("beatforest")).absolute()


@contextmanager
def replacing(path: Path) -> Iterator[Path]:
    """Yield a scratch path that becomes `path` only if the block ends without an error."""
    if path.exists() and not path.is_file():
        raise BeatforestError(f"{path} is not a regular file. Name a file to write.")
    target = path.resolve()
    scratch = target.with_name(f".{target.name}.{secrets.token_hex(4)}.part")
    try:
        target.parent.mkdir(parents=True, exist_ok=True)
        yield scratch
        scratch.replace(target)
    except OSError as error:
        raise BeatforestError(
            f"cannot write {path}: {error.strerror or error}. Free some space or choose "
            "another place."
        ) from error
    finally:
        with suppress(OSError):
            scratch.unlink()


def write_whole(path: Path, content: str | bytes) -> None:
    """Write a file atomically. Text is UTF-8, with its line ends as given."""
    with replacing(path) as scratch:
        scratch.write_bytes(content.encode() if isinstance(content, str) else content)
