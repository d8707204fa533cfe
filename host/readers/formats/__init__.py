"""Tells a file's format from its first bytes, not its name, and reads its channels."""

import json
import re
from collections.abc import Sequence
from contextlib import suppress
from pathlib import Path
from typing import TextIO

from ..channel import Channel
from ..limits import MAX_LINE_CHARACTERS
from ..problems import DamagedError, UnreadableError
from ..source import ZIP_MAGIC, Source, open_archive, open_source
from ..table import Table
from ..table_channels import channels_of_tables
from ..text.decoding import open_text
from ..text.reader import read_text_table
from .arrays import tables_from_variables
from .edf import is_edf, read_edf
from .matlab import is_hdf5, is_matlab, read_hdf5, read_matlab
from .numpy_file import NPY_MAGIC, read_npy, read_npz
from .wav import is_wav, read_wav
from .wfdb_record import find_header, read_wfdb
from .workbook import read_workbook

_HEAD_BYTES = 1024
_UNPACK_IT = "is an archive, not an ECG recording. Unpack it and name a file inside."
_PICTURE = "is a picture or a document, not an ECG signal. Export the samples as CSV or EDF."
_OTHER_FORMATS = {
    b"%PDF": _PICTURE,
    b"\x89PNG": _PICTURE,
    b"\xff\xd8\xff": _PICTURE,
    b"\xd0\xcf\x11\xe0": "is an old or locked Office file. Save it as xlsx or CSV.",
    b"BZh": _UNPACK_IT,
    b"\xfd7zXZ": _UNPACK_IT,
    b"7z\xbc\xaf": _UNPACK_IT,
    b"\x1f\x8b": _UNPACK_IT,
    b"<?xml": "is XML, not a table of ECG samples. Export the samples as CSV or EDF.",
}


def read_channels(path: Path, fs: float | None) -> list[Channel]:
    """Every signal in the file. Tables need `fs` now, if they do not give a rate themselves."""
    if header := find_header(path):
        return read_wfdb(header)
    if path.is_dir():
        raise UnreadableError("is a folder. Name the recordings inside it.")
    if not path.exists():
        raise UnreadableError("does not exist. Check the path.")
    if not path.is_file():
        raise UnreadableError("is not a regular file. Save the data to a file first.")
    source = open_source(path)
    head = source.read(0, _HEAD_BYTES)
    if not head:
        raise UnreadableError("is empty: it holds no samples. Record or export it again.")
    if is_edf(head):
        return read_edf(source)
    if is_wav(head):
        return read_wav(source)
    return channels_of_tables(_read_tables(source, head), fs)


def _read_tables(source: Source, head: bytes) -> Sequence[Table]:
    suffixes = [suffix.lower() for suffix in source.path.suffixes]
    if head.startswith(NPY_MAGIC):
        return tables_from_variables(read_npy(source))
    if is_hdf5(head):
        return tables_from_variables(read_hdf5(source))
    if is_matlab(head) or (".mat" in suffixes and b"\0" in head[:4]):  # version 4 has no magic
        return tables_from_variables(read_matlab(source))
    if head.startswith(ZIP_MAGIC):
        return _read_archive(source)
    for magic, problem in _OTHER_FORMATS.items():
        if head.startswith(magic):
            raise UnreadableError(problem)
    with open_text(source) as text:
        if source.size_bytes < MAX_LINE_CHARACTERS and (document := _json_document(text)):
            return tables_from_variables({"": document})
        text.seek(0)
        return [read_text_table(text)]


def _json_document(text: TextIO) -> object:
    """None if the text is something else that begins with a bracket, such as a log."""
    start = text.read(_HEAD_BYTES)
    if not start.lstrip().startswith(("[", "{")):
        return None
    document = start + text.read()
    try:
        return _parsed_json(document)
    except json.JSONDecodeError as error:
        if re.search(r": ?\[[-\d]", start.partition("\n")[0]):  # a packet of samples on each line
            with suppress(json.JSONDecodeError):
                return [_parsed_json(line) for line in document.splitlines() if line]
        if error.pos > max(_HEAD_BYTES // 2, len(document.rstrip()) - 32):
            raise UnreadableError("is JSON, but damaged or truncated. Copy it again.") from error
        return None


def _parsed_json(text: str) -> object:
    try:
        return json.loads(text)
    except json.JSONDecodeError:
        raise
    except (ValueError, RecursionError) as error:  # endless digits or brackets
        raise DamagedError(str(error)) from error


def _read_archive(source: Source) -> Sequence[Table]:
    with open_archive(source) as archive:
        names = archive.namelist()
        if all(name.endswith(".npy") for name in names):
            return tables_from_variables(read_npz(archive))
    if any(name.startswith("xl/") for name in names):
        return read_workbook(source)
    raise UnreadableError(_UNPACK_IT)
