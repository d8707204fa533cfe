"""Reads a recipe's TOML, and checks its values. Recipes for beats and for rhythm share this."""

import codecs
import difflib
import re
import tomllib
from collections.abc import Collection, Mapping
from pathlib import Path
from typing import Any

from ..host.errors import BeatforestError

MAX_RECIPE_BYTES = 2**20


def read_toml(path: Path) -> dict[str, Any]:
    try:
        return tomllib.loads(recipe_text(path))
    except (ValueError, RecursionError) as error:
        raise BeatforestError(
            f"{path} is not valid TOML: {error}. Compare it with: beatforest train --show-recipe"
        ) from error


def recipe_text(path: Path) -> str:
    """A recipe file in UTF-8, or in UTF-16 with a byte-order mark as Windows writes it."""
    try:
        if path.stat().st_size > MAX_RECIPE_BYTES:
            raise BeatforestError(f"{path} is over 1 MB, so it is no recipe. Give a TOML file.")
        content = path.read_bytes()
        is_utf16 = content.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE))
        text = content.decode("utf-16" if is_utf16 else "utf-8-sig")
        return re.sub(r"\r\n?", "\n", text)
    except OSError as error:
        raise BeatforestError(f"cannot read {path}: {error.strerror}.") from error
    except UnicodeError as error:
        raise BeatforestError(f"{path} is not UTF-8 text. Save it as UTF-8.") from error


def check_keys(table: Mapping[str, object], known: list[str], required: tuple[str, ...]) -> None:
    for key in table:
        choice(key, known, "key")
    for key in required:
        if key not in table:
            raise BeatforestError(
                f"the key {key!r} is missing. For an example, run: beatforest train --show-recipe"
            )


def choice(value: object, known: Collection[str], what: str) -> str:
    if isinstance(value, str) and value in known:
        return value
    if close := difflib.get_close_matches(str(value).lower()[:80], known, n=1):
        raise BeatforestError(f"there is no {what} {value!r:.60}. Did you mean {close[0]!r}?")
    listed = ", ".join(list(known)[:12]) + (", ..." if len(known) > 12 else "")
    raise BeatforestError(f"there is no {what} {value!r:.60}. Choose from: {listed}")


def texts(value: object, key: str) -> tuple[str, ...]:
    """One name or a list of them. Record numbers need no quotes."""
    items = value if isinstance(value, list) else [value]
    if not items or not all(type(item) in (str, int) and item != "" for item in items):
        raise BeatforestError(f"{key} must be a list of one or more names in quotes.")
    return tuple(dict.fromkeys(map(str, items)))


def flag(value: object, key: str) -> bool:
    if not isinstance(value, bool):
        raise BeatforestError(f"{key} must be true or false, not {value!r:.40}.")
    return value


def weight(value: object, key: str) -> float:
    if isinstance(value, bool) or not isinstance(value, int | float) or not 0.01 <= value <= 100:
        raise BeatforestError(f"{key} must be from 0.01 to 100, not {value!r:.40}.")
    return float(value)


def whole(value: object, key: str, lowest: int, highest: int) -> int:
    if type(value) is not int or not lowest <= value <= highest:
        raise BeatforestError(
            f"{key} must be a whole number from {lowest} to {highest}, not {value!r:.40}."
        )
    return value
