"""XDF, the recordings of Lab Streaming Layer, through pyxdf.

pyxdf sets memory aside for whatever a chunk claims, and skips damaged chunks with a line in its
log. So the chunks are walked first, and such a line counts as damage.
"""

from collections.abc import Iterator
from dataclasses import replace
from typing import Any, BinaryIO
from xml.etree.ElementTree import Element

from ...recording import ArrayReader
from ..channel import Channel
from ..guessing.rate import stream_timing
from ..guessing.vocabulary import names_an_ecg, names_another_sensor
from ..limits import check_column_count, check_value_count
from ..problems import DamagedError, UnreadableError, library_parsing, library_silenced
from ..source import Source
from .fields import stated_count, stated_number
from .xml_document import parse_xml

_FILE_HEADER, _STREAM_HEADER, _SAMPLES, _STREAM_FOOTER = 1, 2, 3, 6
_SAMPLE_BYTES = {"int8": 1, "int16": 2, "int32": 4, "int64": 8, "float32": 4, "double64": 8}
_MIN_SAMPLES = 32


def read_xdf(source: Source) -> list[Channel]:
    import pyxdf

    headers = _numeric_streams(source)
    if not headers:
        return []
    with source.open() as file, library_silenced("pyxdf.pyxdf") as errors, library_parsing():
        streams, _ = pyxdf.load_xdf(
            file, list(headers), synchronize_clocks=False, dejitter_timestamps=False
        )
    if any("footer" not in error for error in errors):
        raise DamagedError("a chunk of its samples is incomplete")
    channels = [
        channel
        for stream in streams
        if len(stream["time_stamps"]) >= _MIN_SAMPLES
        for channel in _channels(headers[stream["info"]["stream_id"]], stream)
    ]
    return [replace(channel, number=number) for number, channel in enumerate(channels, 1)]


def _numeric_streams(source: Source) -> dict[int, Element]:
    """The headers of the streams that hold numbers, once their chunks are known to be whole."""
    headers: dict[int, Element] = {}
    values = 0
    with source.open() as file:
        for tag, size in _chunks(file, source.size_bytes):
            stream = 0 if tag == _FILE_HEADER else int.from_bytes(file.read(4), "little")
            if tag in {_FILE_HEADER, _STREAM_HEADER}:
                text = file.read(size - 4 * (tag == _STREAM_HEADER)).decode(errors="replace")
                header = parse_xml(text)
                if tag == _STREAM_HEADER:
                    _add_stream(headers, stream, header)
            elif tag == _STREAM_FOOTER and b"<!ENTITY" in file.read(size - 4).replace(b"\0", b""):
                raise DamagedError("a footer in it declares XML entities")
            elif tag == _SAMPLES and stream in headers:
                values += _checked_values(headers[stream], _length(file), size)
                check_value_count(values)
    return {stream: header for stream, header in headers.items() if _sample_bytes(header)}


def _add_stream(headers: dict[int, Element], stream: int, header: Element) -> None:
    if stream in headers:
        raise DamagedError(f"it describes stream {stream} twice")
    headers[stream] = header
    check_column_count(len(headers))
    check_column_count(_width(header))


def _chunks(file: BinaryIO, file_bytes: int) -> Iterator[tuple[int, int]]:
    """Each chunk's tag and the size of its content, with the file placed at that content."""
    end = len(b"XDF:")
    while end < file_bytes:
        file.seek(end)
        size = _length(file)
        end = file.tell() + size
        if end > file_bytes:
            raise UnreadableError("is truncated: it ends inside a chunk. Copy it again.")
        if size < 6:
            raise DamagedError("a chunk in it is empty")
        yield int.from_bytes(file.read(2), "little"), size - 2


def _length(file: BinaryIO) -> int:
    size = int.from_bytes(file.read(1), "little")
    if size not in {1, 4, 8}:
        raise DamagedError("a chunk in it has no length")
    return int.from_bytes(file.read(size), "little")


def _checked_values(header: Element, samples: int, chunk_bytes: int) -> int:
    if samples * (1 + _width(header) * _sample_bytes(header)) > chunk_bytes:
        raise DamagedError("a chunk in it holds fewer samples than it states")
    return samples * (1 + _width(header))


def _width(header: Element) -> int:
    return max(0, stated_count(header.findtext("channel_count"), "a stream's number of channels"))


def _sample_bytes(header: Element) -> int:
    """0 for text."""
    return _SAMPLE_BYTES.get(header.findtext("channel_format", ""), 0)


def _channels(header: Element, stream: dict[str, Any]) -> Iterator[Channel]:
    nominal_hz = stated_number(header.findtext("nominal_srate"), "a stream's rate", 0)
    timing = stream_timing(stream["time_stamps"], nominal_hz)
    if timing is None:
        return
    described = header.findall("desc/channels/channel")
    for index, values in enumerate(stream["time_series"].T):
        channel = described[index] if index < len(described) else Element("channel")
        unit = channel.findtext("unit", "")
        yield timing.channel(
            _name(header, channel, index), 0, unit, ArrayReader(values), len(values)
        )


def _name(header: Element, channel: Element, index: int) -> str:
    """The channel's label, after its kind unless it says that itself.

    A stream's name is often a person's or a serial number, so only its sense is used.
    """
    label = channel.findtext("label", "").strip()[:40]
    kind = (channel.findtext("type") or header.findtext("type", "")).strip()[:20]
    if names_an_ecg(label) or names_another_sensor(label):
        return label
    if not (names_another_sensor(kind) or names_an_ecg(kind)):
        kind = "ECG" if names_an_ecg(header.findtext("name", "")) else kind
    return f"{kind or 'channel'} {label or (index + 1 if _width(header) > 1 else '')}".strip()
