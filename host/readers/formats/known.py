"""The formats that are read, and those that are only named. A new format is a row here."""

import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import NoReturn

from ..channel import Channel
from ..problems import UnreadableError
from ..source import ZIP_MAGIC, Source, open_archive
from ..table import Table
from ..text.decoding import open_text
from ..text.reader import read_text_table
from .biopac import is_biopac, read_biopac
from .clinical.aecg import read_aecg
from .clinical.atc import read_atc
from .clinical.dicom import is_dicom, read_dicom
from .clinical.ishne import read_ishne
from .clinical.muse import read_muse
from .edf import is_edf, read_edf
from .variables.hdf5 import is_hdf5, read_hdf5
from .variables.json_file import read_json
from .variables.matlab import is_matlab, read_matlab
from .variables.numpy_file import read_npy, read_npz
from .variables.parquet import read_parquet
from .wav import is_wav, read_wav
from .workbook import read_workbook
from .xdf import read_xdf
from .xml_document import root_name

Test = Callable[[Source], bool]

_EXPORT = "Export the samples as CSV or EDF."
_UNPACK_IT = "Unpack it and name a file inside."


@dataclass(frozen=True)
class Format:
    name: str  # as it follows "is"
    matches: Test
    read: Callable[[Source], Sequence[Channel | Table]]
    suffix: str = ""  # in a folder, such a file counts as a recording if it also matches
    library: str = ""  # from the extra `formats`


def format_of(source: Source) -> Format:
    return next((known for known in FORMATS if known.matches(source)), _TEXT)


def _begins(pattern: bytes) -> Test:
    return lambda source: re.match(pattern, source.head, re.DOTALL) is not None


def _has_root(*names: str) -> Test:
    return lambda source: root_name(source.head) in names


def _unread(name: str, matches: Test, remedy: str = _EXPORT) -> Format:
    def refuse(_: Source) -> NoReturn:
        raise UnreadableError(f"is {name}, which beatforest does not read. {remedy}")

    return Format(name, matches, refuse)


def _read_zip(source: Source) -> Sequence[Table]:
    with open_archive(source) as archive:
        names = archive.namelist()
        if all(name.endswith(".npy") for name in names):
            return read_npz(archive)
    if any(name.startswith("xl/") for name in names):
        return read_workbook(source)
    raise UnreadableError(f"is an archive, not an ECG recording. {_UNPACK_IT}")


def _read_text(source: Source) -> Sequence[Table]:
    with open_text(source) as text:
        if (tables := read_json(text, source.size_bytes)) is not None:
            return tables
        text.seek(0)
        return [read_text_table(text)]


_TEXT = Format("text", lambda _: True, _read_text)

# The first that matches counts.
FORMATS = (
    Format("DICOM", is_dicom, read_dicom, ".dcm", "pydicom"),  # it may begin as any other file
    Format("EDF", is_edf, read_edf),
    Format("WAV", is_wav, read_wav),
    Format("NumPy", _begins(rb"\x93NUMPY"), read_npy),
    Format("HDF5", is_hdf5, read_hdf5, ".h5"),
    Format("MATLAB", is_matlab, read_matlab),
    Format("a zip file", _begins(ZIP_MAGIC), _read_zip),
    Format("Kardia ATC", _begins(rb"ALIVE\0\0\0"), read_atc, ".atc"),
    Format("ISHNE", _begins(rb"ISHNE1\.0"), read_ishne, ".ecg"),
    Format("HL7 aECG", _has_root("AnnotatedECG"), read_aecg, ".xml"),
    Format("GE MUSE XML", _has_root("RestingECG"), read_muse, ".xml"),
    Format("XDF", _begins(rb"XDF:[\x01\x04\x08]"), read_xdf, ".xdf", "pyxdf"),
    Format("Parquet", _begins(rb"PAR1[^ -~\s]"), read_parquet, ".parquet", "pyarrow"),
    Format("BIOPAC AcqKnowledge", is_biopac, read_biopac, ".acq", "bioread"),
    _unread("SCP-ECG", _begins(rb".{16}SCPECG|.{8}\0\0.\0\0\0..[ \0]{6}\0\0.\0\0\0\x07\0\0\0")),
    _unread("MFER", _begins(rb"@.MFR ")),
    _unread("GDF", _begins(rb"GDF \d\.\d")),
    _unread("Philips Sierra XML", _has_root("restingecgdata")),
    _unread("GE CardioSoft XML", _has_root("CardiologyXML")),
    _unread("GE Sapphire XML", _has_root("sapphire")),
    _unread("Schiller XML", _has_root("SchillerEDI")),
    _unread(
        "Apple Health's summary",
        _has_root("HealthData"),
        "Name a file in the folder electrocardiograms beside it.",
    ),
    _unread("a web page", _has_root("html", "HTML"), "Download the file itself."),
    _unread("XML of an unknown kind", _begins(rb"(\xef\xbb\xbf)?\s*<\?xml")),
    _unread("a BrainVision header", _begins(rb".{0,3}Brain ?Vision Data Exchange")),
    _unread("Garmin FIT", _begins(rb"[\x0c\x0e].{7}\.FIT")),
    _unread("LabVIEW TDMS", _begins(rb"TDSm.\0\0\0")),
    _unread("Axon ABF", _begins(rb"ABF[ 2].{0,8}\0")),
    _unread("Spike2", _begins(rb".\0\(C\) CED")),
    _unread("TMSi Poly5", _begins(rb"POLY SAMPLE FILE")),
    _unread("Arrow or Feather", _begins(rb"ARROW1\0\0"), "Save it as Parquet or CSV."),
    _unread("an SQLite database", _begins(rb"SQLite format 3\0")),
    _unread(
        "a Python pickle",
        _begins(rb"\x80[\x04\x05]\x95|\x80[\x02\x03][]}(c]"),
        "Save plain arrays.",
    ),
    _unread(
        "compressed sound or video",
        _begins(rb"fLaC[\0\x80]|OggS\0|ID3[\x02-\x04]|\0\0\0.ftyp"),
        "Convert it to WAV.",
    ),
    _unread(
        "an old or locked Office file", _begins(rb"\xd0\xcf\x11\xe0"), "Save it as xlsx or CSV."
    ),
    _unread("a picture or a document, not an ECG signal", _begins(rb"%PDF|\x89PNG|\xff\xd8\xff")),
    _unread(
        "an archive",
        _begins(rb"BZh\d|\xfd7zXZ|7z\xbc\xaf|\x1f\x8b|Rar!\x1a|\(\xb5/\xfd|.{257}ustar[\0 ]"),
        _UNPACK_IT,
    ),
    _unread(
        "a Git LFS pointer", _begins(rb"version https://git-lfs"), "Get the file with: git lfs pull"
    ),
)
