"""Read the ECG from a file of any ordinary kind."""

from pathlib import Path

from ..errors import BeatforestError
from ..recording import ArrayReader, Recording
from .channel import UnreadableError
from .wfdb_record import find_header, read_wfdb


def read_recording(
    path: str | Path, *, fs: float | None = None, lead: str | None = None
) -> Recording:
    path = Path(path)
    header = find_header(path)
    if header is None:
        raise BeatforestError(f"{path} is not a WFDB record.")
    try:
        contents = read_wfdb(header)
    except UnreadableError as error:
        raise BeatforestError(f"{path} {error}") from error
    wanted = [lead] if lead else ["MLII", "II"]
    channel = next((c for c in contents.channels if c.name in wanted), contents.channels[0])
    read = ArrayReader(channel.read(0, channel.sample_count))
    return Recording(
        path, header.stem, channel.name, channel.unit, channel.rate_hz, channel.sample_count, read
    )
