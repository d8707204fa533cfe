"""Which of a user's recordings are of one person: a `record,patient` table in their folder."""

import unicodedata
from collections.abc import Sequence
from pathlib import Path

from ..errors import BeatforestError
from ..readers import record_name
from .column_table import read_columns

PATIENT_TABLE = "patients.csv"


def stated_patients(recordings: Sequence[Path]) -> dict[Path, str]:
    """The patient of each recording that has a table beside it."""
    table_paths = {path.with_name(PATIENT_TABLE) for path in recordings}
    tables = {path.parent: _read_table(path) for path in table_paths if path.is_file()}
    return {
        path: _look_up(path, tables[path.parent]) for path in recordings if path.parent in tables
    }


def _read_table(path: Path) -> dict[str, str]:
    table: dict[str, str] = {}
    for record, patient in read_columns(path, ("record", "patient")):
        if not record or not patient:
            raise BeatforestError(
                f"{path}: the row {record or patient!r} lacks a cell. Fill it in."
            )
        if table.setdefault(_key(record), _key(patient)) != _key(patient):
            raise BeatforestError(f"{path} gives {record} two patients. Keep one row for it.")
    return table


def _look_up(path: Path, table: dict[str, str]) -> str:
    name = record_name(path)
    if patient := table.get(_key(path.name)) or table.get(_key(name)):
        return patient
    raise BeatforestError(
        f"{path.with_name(PATIENT_TABLE)} names no patient for {name}. Add a row for it."
    )


def _key(name: str) -> str:
    """A name as it is compared: case, spacing and the form of an accent or apostrophe aside."""
    plain = unicodedata.normalize("NFKC", name).replace("\u2019", "'")
    return " ".join(plain.casefold().split())
