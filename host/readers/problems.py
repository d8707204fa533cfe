"""Turns what is wrong with a file into one line that names it. A bug of ours stays a bug."""

import logging
import warnings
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


class DamagedError(UnreadableError):
    def __init__(self, detail: str) -> None:
        super().__init__(f"is damaged or truncated ({detail[:100]}). Copy or export it again.")


@contextmanager
def explained(path: Path) -> Iterator[None]:
    """Around all the reading of one file. It catches only what a file or a disk can cause."""
    try:
        with np.errstate(all="ignore"):
            yield
    except UnreadableError as error:
        raise BeatforestError(printable(f"{path} {error}")) from error
    except OSError as error:
        cause = f"cannot open {error.filename or path}: {error.strerror or error}"
        raise BeatforestError(printable(f"{cause}. Check the path and rights.")) from error
    except MemoryError as error:
        raise BeatforestError(printable(f"{path} does not fit in memory. Split it.")) from error


@contextmanager
def library_parsing() -> Iterator[None]:
    """Around a call that hands a file's bytes to a library, which may raise anything on bad ones.

    Keep our own code out of the block, or its bugs will be blamed on the file.
    """
    try:
        yield
    except (PermissionError, FileNotFoundError, MemoryError, ImportError):
        raise
    except NotImplementedError as error:
        raise UnreadableError(
            f"uses a part of its format that is not read ({error!s:.100}). Export it as CSV or EDF."
        ) from error
    except Exception as error:
        raise DamagedError(str(error) or type(error).__name__) from error


@contextmanager
def library_silenced(logger_name: str) -> Iterator[list[str]]:
    """Holds back a library's warnings and log, which may quote a name. Yields the logged errors."""
    errors: list[str] = []

    def hold_back(record: logging.LogRecord) -> bool:
        if record.levelno >= logging.ERROR:
            errors.append(record.getMessage())
        return False

    logger = logging.getLogger(logger_name)
    logger.addFilter(hold_back)
    try:
        with warnings.catch_warnings(action="ignore"):
            yield errors
    finally:
        logger.removeFilter(hold_back)


def printable(text: str) -> str:
    """One line, with nothing in it that a terminal would obey."""
    return "".join(character if character.isprintable() else " " for character in text)
