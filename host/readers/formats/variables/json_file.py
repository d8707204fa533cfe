"""JSON: one document, or a packet of samples on each line."""

import json
import re
from contextlib import suppress
from typing import TextIO

from ...limits import MAX_JSON_BYTES
from ...problems import DamagedError, UnreadableError
from ...table import Table
from .arrays import tables_from_variables

_HEAD_CHARACTERS = 1024
_LISTS_SAMPLES = re.compile(r'": ?\[[-\d{]')


def read_json(text: TextIO, size_bytes: int) -> list[Table] | None:
    """None if the text is something else, though it may begin with a bracket as logs do."""
    start = text.read(_HEAD_CHARACTERS)
    if not start.lstrip().startswith(("[", "{")):
        return None
    if size_bytes > MAX_JSON_BYTES:
        if _LISTS_SAMPLES.search(start):
            raise UnreadableError(
                f"is larger than the limit of {MAX_JSON_BYTES >> 20} MiB for JSON. Save it as CSV."
            )
        return None
    document = _document(start + text.read())
    return tables_from_variables({"": document}) if document else None


def _document(text: str) -> object:
    try:
        return _parsed(text)
    except json.JSONDecodeError as error:
        if _LISTS_SAMPLES.search(text, 0, 64 * _HEAD_CHARACTERS):
            with suppress(json.JSONDecodeError):
                return [_parsed(line) for line in text.splitlines() if line.strip()]
        if error.pos > max(_HEAD_CHARACTERS // 2, len(text.rstrip()) - 32):
            raise UnreadableError("is JSON, but damaged or truncated. Copy it again.") from error
        return None


def _parsed(text: str) -> object:
    try:
        return json.loads(text)
    except json.JSONDecodeError:
        raise
    except (ValueError, RecursionError) as error:  # endless digits or brackets
        raise DamagedError(str(error)) from error
