"""The files of the 2017 challenge, which PhysioNet offers as one zip with no list of checksums."""

import re
import zipfile
import zlib
from collections.abc import Collection, Sequence
from pathlib import Path

from ..errors import BeatforestError, DataUnavailableError
from ..storage import write_whole

CHALLENGE = "challenge-2017"
CHALLENGE_LABELS = "REFERENCE-v3.csv"  # the final labels, which are not in the zip
CHALLENGE_RECORDINGS = 8528
CHALLENGE_PARTS = 5  # recipes name a part by the remainder of a recording's number
ARCHIVE = "training2017.zip"
ARCHIVE_FOLDER = "training2017"

# PhysioNet publishes no SHA-256 for these. Several public projects have recorded the same ones.
CHECKSUMS = {
    ARCHIVE: "25fdbab36bb6724b66a4d2c26ff89f6b9d6ff87e6aed714d24cf5bf071cd1255",
    CHALLENGE_LABELS: "ae517e474b0bc89a7517ad876b5b4dadc6c94f680d0665c04746db9432df855b",
}
SIZES_BYTES = {ARCHIVE: 99_226_822, CHALLENGE_LABELS: 76_752}

_MAX_MEMBER_BYTES = 1 << 20  # the longest recording has 37 KB
_DAMAGE = (zipfile.BadZipFile, zlib.error, EOFError, NotImplementedError)


def strip_names(remainders: Collection[int]) -> tuple[str, ...]:
    numbers = range(1, CHALLENGE_RECORDINGS + 1)
    return tuple(f"A{number:05}" for number in numbers if number % CHALLENGE_PARTS in remainders)


def is_sound(name: str, path: Path) -> bool:
    """For a mirror's copy, which may hold only a part: the zip's own CRCs, or the labels' form."""
    if name == CHALLENGE_LABELS:
        return bool(re.fullmatch(rb"([\w/]+,[NAO~]\s+)+", path.read_bytes() + b"\n"))
    try:
        with zipfile.ZipFile(path) as archive:
            return archive.testzip() is None
    except _DAMAGE:
        return False


def unpack(archive_path: Path, file_names: Sequence[str], folder: Path) -> None:
    try:
        with zipfile.ZipFile(archive_path) as archive:
            members = {member.filename: member for member in archive.infolist()}
            for name in file_names:
                member = members.get(f"{ARCHIVE_FOLDER}/{name}")
                if member is None or member.file_size > _MAX_MEMBER_BYTES:
                    raise DataUnavailableError(
                        f"{archive_path} has no recording {name}. Check the record's name."
                    )
                write_whole(folder / name, archive.read(member))
    except _DAMAGE as error:
        raise BeatforestError(
            f"{archive_path} is damaged. Delete it, and it will be downloaded again."
        ) from error
