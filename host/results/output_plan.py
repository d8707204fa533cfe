"""Which files the beats go to, and in which format, from the names that the user gave."""

import os
from collections.abc import Sequence
from dataclasses import dataclass
from enum import StrEnum
from pathlib import Path

from ..errors import BeatforestError


class Format(StrEnum):
    csv = "csv"
    json = "json"
    wfdb = "wfdb"


_FORMATS = {".csv": Format.csv, ".txt": Format.csv, ".json": Format.json} | dict.fromkeys(
    (".atr", ".ann", ".qrs", ".bf"), Format.wfdb
)
_SUFFIXES = {Format.csv: ".beats.csv", Format.json: ".beats.json", Format.wfdb: ".bf"}


@dataclass(frozen=True)
class Output:
    path: Path
    format: Format
    is_folder: bool

    def path_for(self, name: str) -> Path:
        return self.path / f"{name}{_SUFFIXES[self.format]}" if self.is_folder else self.path


def plan_output(text: str, chosen: Format | None, several: bool) -> Output:
    path = Path(text)
    if path.is_dir() or text.endswith(("/", os.sep)) or (several and not path.suffix):
        return Output(path, chosen or Format.csv, is_folder=True)
    found = chosen or _FORMATS.get(path.suffix.lower() or ".csv")
    if found is None:
        raise BeatforestError(
            f"cannot tell the format of {path}. End it in .csv, .json or .atr, or give --format."
        )
    if found is Format.wfdb and several:
        raise BeatforestError(
            "an annotation file holds one recording. Give -o a folder, and --format wfdb."
        )
    return Output(path, found, is_folder=False)


def distinct_names(names: Sequence[str]) -> list[str]:
    """walk, walk-2 and so on: also where the file system ignores case."""
    taken = {name.casefold() for name in names}
    seen: set[str] = set()
    distinct = []
    for name in names:
        unique, count = name, 1
        while unique.casefold() in (seen if count == 1 else taken | seen):
            count += 1
            unique = f"{name}-{count}"
        seen.add(unique.casefold())
        distinct.append(unique)
    return distinct


def report_path(report: Path, name: str, several: bool) -> Path:
    return report.with_name(f"{report.stem}-{name}{report.suffix}") if several else report
