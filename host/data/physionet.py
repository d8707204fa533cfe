"""PhysioNet's databases: their published record sets, and where their files are found."""

import os
import re
from collections.abc import Collection, Sequence
from pathlib import Path

from ..errors import BeatforestError
from ..pipeline.rhythm import RHYTHM_NAMES
from ..progress import Progress, silent
from ..readers.cells import read_cells
from ..storage import cache_dir
from .challenge import ARCHIVE, ARCHIVE_FOLDER, CHALLENGE, CHALLENGE_LABELS, unpack

# The split of de Chazal, O'Dwyer and Reilly (IEEE TBME 51, 2004).
DS1 = (
    "101", "106", "108", "109", "112", "114", "115", "116", "118", "119", "122",
    "124", "201", "203", "205", "207", "208", "209", "215", "220", "223", "230",
)  # fmt: skip
DS2 = (
    "100", "103", "105", "111", "113", "117", "121", "123", "200", "202", "210",
    "212", "213", "214", "219", "221", "222", "228", "231", "232", "233", "234",
)  # fmt: skip
# Every other record of the database; the rest stay unseen by the shipped models.
SVDB = tuple(map(str, (*range(800, 813, 2), *range(821, 830, 2), *range(841, 894, 2))))
NOISE_RECORDS = ("em", "ma", "bw")  # electrode motion, muscle, baseline wander

RECORD_SETS = {"ds1": DS1, "ds2": DS2, "svdb": SVDB}

# What PhysioNet's own zips unpack to. The challenge's has been spelled in two ways.
_ZIP_FOLDERS = {
    "mitdb": "mit-bih-arrhythmia-database-1.0.0",
    "svdb": "mit-bih-supraventricular-arrhythmia-database-1.0.0",
    "nstdb": "mit-bih-noise-stress-test-database-1.0.0",
    "vfdb": "mit-bih-malignant-ventricular-ectopy-database-1.0.0",
    "cudb": "cu-ventricular-tachyarrhythmia-database-1.0.0",
    CHALLENGE: "af-classification-*-challenge-2017-1.0.0",
}

_RECORD_NAMES = {
    "mitdb": r"[12]\d\d",
    "svdb": r"8\d\d",
    "nstdb": r"11[89]e[_\d]\d|" + "|".join(NOISE_RECORDS),
    CHALLENGE: r"A\d{5}",
}


def parse_record_name(name: str) -> tuple[str, str] | None:
    """The database and record that "100" or "svdb/800" names, if it has such a form."""
    prefix, _, record = name.replace("\\", "/").rpartition("/")
    for database, pattern in _RECORD_NAMES.items():
        if prefix in ("", database) and re.fullmatch(pattern, record, re.ASCII):
            return database, record
    return None


def patient_of(record: str) -> str:
    """Records 201 and 202 are one man, and 118e06 is record 118 with noise added."""
    return "201" if record == "202" else re.sub(r"^(11[89])e..$", r"\1", record)


def is_in_database(path: Path, database: str) -> bool:
    return bool({database, _ZIP_FOLDERS[database]} & set(path.parts))


def database_dir(
    database: str, records: Sequence[str], data_dir: Path | None = None, progress: Progress = silent
) -> Path:
    """A folder that holds all these records: the user's if it does, else the cache, filled."""
    return _folder_with(database, _file_names(database, *records), data_dir, progress)


def challenge_labels(data_dir: Path | None = None, progress: Progress = silent) -> Path:
    """The table of the challenge's labels, which need not lie beside its recordings."""
    return _folder_with(CHALLENGE, [CHALLENGE_LABELS], data_dir, progress) / CHALLENGE_LABELS


def challenge_strips(
    names: Sequence[str], wanted_labels: Collection[str], data_dir: Path | None, progress: Progress
) -> dict[Path, str]:
    """The header and the label of each of these strips that has a wanted label."""
    table = challenge_labels(data_dir, progress)
    # A mirror's table may name a strip with its folder: A00/A00001.
    labels = {row[0].rpartition("/")[2]: row[-1] for row in read_cells(table) if row}
    if unlabelled := [name for name in names if labels.get(name) not in RHYTHM_NAMES]:
        raise BeatforestError(f"{table} has no label for {unlabelled[0]}. Download it again.")
    wanted = [name for name in names if labels[name] in wanted_labels]
    headers = record_headers(CHALLENGE, wanted, data_dir, progress)
    return {header: labels[name] for name, header in headers.items()}


def record_headers(
    database: str, records: Sequence[str], data_dir: Path | None, progress: Progress
) -> dict[str, Path]:
    """Each record's header file. Only what the user's folder lacks is downloaded."""
    places = records_at_hand(database, records, data_dir)
    if missing := [record for record in records if record not in places]:
        places |= dict.fromkeys(missing, database_dir(database, missing, data_dir, progress))
    return {record: places[record] / f"{record}.hea" for record in records}


def records_at_hand(
    database: str, records: Sequence[str], data_dir: Path | None
) -> dict[str, Path]:
    """The folder of each record that needs no download."""
    folders = _folders(database, data_dir)
    places = {record: _first_holding(folders, _file_names(database, record)) for record in records}
    return {record: folder for record, folder in places.items() if folder}


def _folder_with(
    database: str, file_names: Sequence[str], data_dir: Path | None, progress: Progress
) -> Path:
    folders = _folders(database, data_dir)
    if folder := _first_holding(folders, file_names):
        return folder
    cache = folders[-1]
    missing = [name for name in file_names if not (cache / name).is_file()]
    is_packed = database == CHALLENGE and CHALLENGE_LABELS not in missing
    if is_packed and (folder := _first_holding(folders, [ARCHIVE])):
        progress(f"Unpacking {ARCHIVE}", 0, 0)
        unpack(folder / ARCHIVE, missing, cache)
    else:
        from .download import download

        download(database, missing, cache, progress)
    return cache


def _file_names(database: str, *records: str) -> list[str]:
    suffixes = ("hea", "mat") if database == CHALLENGE else ("hea", "dat", "atr")
    return [
        f"{record}.{suffix}"
        for record in records
        for suffix in suffixes
        if suffix != "atr" or record not in NOISE_RECORDS
    ]


def _first_holding(folders: Sequence[Path], file_names: Sequence[str]) -> Path | None:
    return next((f for f in folders if all((f / name).is_file() for name in file_names)), None)


def _folders(database: str, data_dir: Path | None) -> list[Path]:
    """Where a database may be, in order. The last is in the cache."""
    cache = cache_dir() / "data" / database
    named = data_dir or os.environ.get("BEATFOREST_DATA")
    if not named:
        return [cache]
    root = Path(named).expanduser().absolute()
    if data_dir and not root.is_dir():
        raise BeatforestError(f"{data_dir} is not a folder. Name the one that holds {database}/.")
    unzipped = _ZIP_FOLDERS.get(database, database)
    patterns = (
        database,
        f"{database}/1.0.0",  # what a recursive wget leaves, with or without the host's name
        f"physionet.org/files/{database}/1.0.0",
        unzipped,
        f"{unzipped}/{unzipped}",  # as Windows unpacks it
        f"{database}/{unzipped}",
    )
    folders = [*(path for pattern in patterns for path in sorted(root.glob(pattern))), root]
    if database == CHALLENGE:
        inner = ("", ARCHIVE_FOLDER, f"{ARCHIVE_FOLDER}/{ARCHIVE_FOLDER}")
        folders = [folder / name for folder in folders for name in inner]
        folders += [root.parent] if root.name == ARCHIVE_FOLDER else []  # for the labels
    return [*folders, cache]
