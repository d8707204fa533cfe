"""Finds a recipe's file, reads its TOML and checks its values. Every task shares this."""

import codecs
import difflib
import os
import re
import tomllib
from collections.abc import Collection, Mapping
from pathlib import Path
from typing import Any

from ..host.data.challenge import CHALLENGE_PARTS
from ..host.data.physionet import RECORD_SETS
from ..host.errors import BeatforestError
from ..host.readers.formats.wfdb_record import find_header

SHIPPED_RECIPES_DIR = Path(__file__).parent / "recipes"
MAX_RECIPE_BYTES = 2**20
MAX_SEED = 2**32 - 1


def locate_recipe(name_or_path: str | os.PathLike[str]) -> Path:
    shipped = {path.stem: path for path in sorted(SHIPPED_RECIPES_DIR.glob("*.toml"))}
    if isinstance(name_or_path, str) and name_or_path in shipped:
        return shipped[name_or_path]
    if not Path(name_or_path).is_file():
        raise BeatforestError(
            f"there is no recipe file {name_or_path}. Give a file or a shipped name: "
            + ", ".join(shipped)
        )
    return Path(name_or_path)


def model_name(text: str) -> str:
    """The nearest name that a model may have."""
    return re.sub(r"[^A-Za-z0-9_.-]", "_", text)[:32]


def custom_name(name: str) -> str:
    """The name of a changed recipe's model, which must not pass for a shipped one."""
    return f"{name}-custom" if (SHIPPED_RECIPES_DIR / f"{name}.toml").is_file() else name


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


def record_names(value: object, recipe_path: Path) -> tuple[str, ...]:
    return tuple(_beside(recipe_path, name) for name in texts(value, "records"))


def _beside(recipe_path: Path, record: str) -> str:
    """A relative path starts from the recipe's folder."""
    path = recipe_path.parent / record
    is_there = path.exists() or find_header(path)
    return str(path) if is_there and record.lower() not in RECORD_SETS else record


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


def remainders(values: object) -> tuple[int, ...]:
    """Which fifths of the 2017 challenge's recordings are meant."""
    if not isinstance(values, list):
        raise BeatforestError("challenge_remainders must be a list, such as [1, 2].")
    return tuple(whole(value, "a remainder", 0, CHALLENGE_PARTS - 1) for value in values)
