"""Turns the names that `--records` and recipes take into labelled signals."""

from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from pathlib import Path

from ..errors import BeatforestError
from ..pipeline.integers import Samples
from ..pipeline.sampling import SAMPLE_RATE_HZ
from ..progress import Progress, silent
from ..readers import files_of, is_recording, read_recording, record_name
from ..readers.formats.wfdb_record import find_header
from ..recording import ArrayReader, Recording
from ..signal.device_signal import COUNTS_PER_MV, device_samples
from ..simulator import simulate
from .annotations import Annotations, find_annotations, read_annotations
from .patients import PATIENT_TABLE, stated_patients
from .physionet import (
    DS1,
    DS2,
    RECORD_SETS,
    SVDB,
    database_dir,
    is_in_database,
    parse_record_name,
    patient_of,
    record_headers,
)

__all__ = [
    "DS1", "DS2", "SVDB", "SYNTHETIC", "Annotations", "LabelledRecord", "RecordSource",
    "database_dir", "find_records", "load_record", "open_record", "source_files",
]  # fmt: skip

SYNTHETIC = "synthetic"
SYNTHETIC_DURATION_S = 600


@dataclass(frozen=True)
class RecordSource:
    """A record that has been found but not yet read. Cheap to send to another process."""

    name: str  # no two records of one `find_records` call have the same
    patient: str
    path: Path | None  # None for the simulator's signal
    database: str | None = None  # "mitdb", "svdb" ..., if PhysioNet's name for it was given
    annotation_path: Path | None = None


@dataclass(frozen=True)
class LabelledRecord:
    name: str
    patient: str
    recording: Recording
    samples: Samples  # as the device takes them
    annotations: Annotations | None


def find_records(
    names: Sequence[str | Path], data_dir: Path | None = None, progress: Progress = silent
) -> list[RecordSource]:
    """Find records, in the order given and each once, downloading those that are missing.

    A name is a set (ds1, ds2, svdb), a PhysioNet record ("100", "svdb/800", "118e06"), the path
    of a recording, a folder of labelled recordings, or "synthetic".
    """
    found: dict[Path | None, RecordSource] = {}
    for name in map(str, names):
        for source in _sources(name, data_dir, progress):
            found.setdefault(source.path and source.path.resolve(), source)
    # A shell's `*.csv` also names the tables that lie beside the recordings.
    tables = {source.annotation_path for source in found.values()}
    sources = [
        source
        for source in found.values()
        if source.path is None or (source.path not in tables and source.path.name != PATIENT_TABLE)
    ]
    if not sources:
        raise BeatforestError("no recordings were named. Give some, for example: --records ds2")
    return _with_patients(_with_distinct_names(sources))


def load_record(
    source: RecordSource, fs: float | None = None, lead: str | None = None
) -> LabelledRecord:
    """Read a record with its labels, and its samples as the device takes them."""
    if source.path is None:
        return _synthetic_record()
    recording = open_record(source, fs, lead)
    labels = source.annotation_path
    annotations = read_annotations(labels, recording) if labels else None
    return LabelledRecord(
        source.name, source.patient, recording, device_samples(recording), annotations
    )


def open_record(
    source: RecordSource, fs: float | None = None, lead: str | None = None
) -> Recording:
    """A record's signal. Of PhysioNet's, the lead is MLII, or the first where there is no MLII."""
    if source.path is None:
        return _synthetic_record().recording
    if source.database:
        fs, lead = None, lead or _standard_lead(source.path)
    return read_recording(source.path, fs=fs, lead=lead)


def source_files(sources: Iterable[RecordSource]) -> list[Path]:
    """Every file that these records may be read from, which no output may replace."""
    paths = []
    for source in sources:
        if source.path:
            paths += [*files_of(source.path), source.path.with_name(PATIENT_TABLE)]
        if source.annotation_path:
            paths.append(source.annotation_path)
    return paths


def _sources(name: str, data_dir: Path | None, progress: Progress) -> list[RecordSource]:
    if name.lower() == SYNTHETIC:
        return [RecordSource(SYNTHETIC, SYNTHETIC, None)]
    if members := RECORD_SETS.get(name.lower()):
        return _public_sources("svdb" if members is SVDB else "mitdb", members, data_dir, progress)
    path = Path(name).expanduser()
    if name and is_recording(path):
        return [_file_source(path)]
    if public := parse_record_name(name):
        database, record = public
        return _public_sources(database, [record], data_dir, progress)
    if name and path.is_dir():
        if sources := list(_labelled_sources(path)):
            return sources
        raise BeatforestError(
            f"{path} holds no recording with labels. Put NAME.atr or NAME.labels.csv beside each."
        )
    raise BeatforestError(
        f"there is no file or record {name!r}. Give a path, a record such as 100 or svdb/800, "
        f"or one of: {', '.join(RECORD_SETS)}, {SYNTHETIC}."
    )


def _public_sources(
    database: str, records: Sequence[str], data_dir: Path | None, progress: Progress
) -> list[RecordSource]:
    sources = []
    for record, header in record_headers(database, records, data_dir, progress).items():
        labels = header.with_suffix(".atr")
        sources.append(
            RecordSource(
                record, patient_of(record), header, database, labels if labels.is_file() else None
            )
        )
    return sources


def _file_source(path: Path) -> RecordSource:
    header = find_header(path.with_suffix("") if path.suffix == ".atr" else path)
    path = (header or path).absolute()
    name = record_name(path)
    is_public = header and (is_in_database(path, "mitdb") or is_in_database(path, "nstdb"))
    patient = patient_of(name) if is_public else name
    return RecordSource(name, patient, path, None, find_annotations(path))


def _labelled_sources(folder: Path) -> Iterator[RecordSource]:
    for path in sorted(folder.iterdir()):
        if path.is_file() and not path.name.startswith("."):
            source = _file_source(path)
            is_side_file = source.path == path.absolute() and _has_header(path)
            if source.annotation_path and not is_side_file:
                yield source


def _has_header(path: Path) -> bool:
    return path.suffix != ".hea" and path.with_suffix(".hea").is_file()


def _with_distinct_names(sources: list[RecordSource]) -> list[RecordSource]:
    """Call ann/rest.csv and bob/rest.csv "ann/rest" and "bob/rest", and two patients."""
    counts = Counter(source.name for source in sources)
    renamed = []
    for source in sources:
        if source.path and counts[source.name] > 1:
            name = f"{source.path.parent.name}/{source.name}"
            source = replace(source, name=name, patient=source.patient if source.database else name)
        renamed.append(source)
    counts = Counter(source.name for source in renamed)
    return [replace(s, name=str(s.path)) if counts[s.name] > 1 else s for s in renamed]


def _with_patients(sources: list[RecordSource]) -> list[RecordSource]:
    own_files = [source.path for source in sources if source.path and not source.database]
    patients = stated_patients(own_files)
    return [replace(s, patient=patients[s.path]) if s.path in patients else s for s in sources]


def _standard_lead(header: Path) -> str | None:
    """Signal lines end with the lead's name. In record 114, MLII is the second."""
    lines = header.read_text(encoding="latin-1").splitlines()
    leads = [line.split()[-1] for line in lines if line.strip() and not line.startswith("#")][1:]
    return "MLII" if "MLII" in leads else next(iter(leads), None)


def _synthetic_record() -> LabelledRecord:
    ecg = simulate(SYNTHETIC_DURATION_S)
    recording = Recording(
        path=Path(SYNTHETIC),
        name=SYNTHETIC,
        lead="II",
        unit="mV",
        rate_hz=SAMPLE_RATE_HZ,
        sample_count=len(ecg.samples),
        read=ArrayReader(ecg.samples / COUNTS_PER_MV),
    )
    annotations = Annotations(SAMPLE_RATE_HZ, ecg.positions, ecg.labels, ("",) * len(ecg.labels))
    return LabelledRecord(SYNTHETIC, SYNTHETIC, recording, ecg.samples, annotations)
