"""Turns whatever goes wrong while reading a file into one line that names it."""

from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

import numpy as np

from ..errors import BeatforestError


class UnreadableError(Exception):
    """Why a file cannot be used. The message goes on from the file's name: "is truncated"."""


class NoSamplesError(UnreadableError):
    def __init__(self) -> None:
        super().__init__(
            "holds no samples, or too few, so it is not an ECG. Give a file with a long column of "
            "numbers."
        )


@contextmanager
def explained(path: Path) -> Iterator[None]:
    try:
        with np.errstate(all="ignore"):
            yield
    except UnreadableError as error:
        raise BeatforestError(printable(f"{path} {error}")) from error
    except (PermissionError, FileNotFoundError) as error:
        raise BeatforestError(
            printable(f"cannot open {error.filename}: {error.strerror}. Check the path and rights.")
        ) from error
    except MemoryError as error:
        raise BeatforestError(printable(f"{path} does not fit in memory. Split it.")) from error
    except Exception as error:  # the formats' libraries raise every kind of error on bad bytes
        detail = str(error)[:100] or type(error).__name__
        raise BeatforestError(
            printable(f"{path} is damaged or truncated ({detail}). Copy or export it again.")
        ) from error


def printable(text: str) -> str:
    """One line, with nothing in it that a terminal would obey."""
    return "".join(character if character.isprintable() else " " for character in text)
