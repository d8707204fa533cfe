"""Read the ECG from a file of any ordinary kind."""

import re
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np

from ..errors import BeatforestError
from ..recording import CHUNK_SAMPLES, ArrayReader, Floats, Recording, SampleReader
from ..signal.rails import without_rails
from . import limits
from .channel import Channel
from .formats import read_channels
from .formats.wfdb_record import find_header, record_files
from .guessing.lead import choose_channel, measure_channel
from .guessing.units import MILLIVOLTS, voltage_unit
from .problems import NoSamplesError, UnreadableError, explained, printable

__all__ = ["files_of", "is_recording", "read_recording", "record_name"]

_HELD_SAMPLES = 1 << 22  # a shorter signal is read once and kept
_PLAUSIBLE_QRS_MV = (0.02, 20.0)
_LARGEST_SAMPLE = 1e30  # anything larger stands for a missing value
_SAME_RATE = 0.01


def read_recording(
    path: str | Path, *, fs: float | None = None, lead: str | int | None = None
) -> Recording:
    """Read a text table, WFDB, EDF or any other format of docs/guides/recordings.md.

    `fs` is the rate in hertz, and overrules the file. `lead` is a signal's name or its number,
    from 1. Raises BeatforestError for a file that is damaged or ambiguous. What is only doubtful
    is in the result's `warnings`.
    """
    path = Path(path)
    if fs is not None and not limits.MIN_RATE_HZ <= fs <= limits.MAX_RATE_HZ:
        raise BeatforestError(
            f"--fs {fs:g} is outside the limits. Give the sampling rate in hertz, from "
            f"{limits.MIN_RATE_HZ} to {limits.MAX_RATE_HZ}."
        )
    with explained(path):
        channels = [_at_rate(channel, fs) for channel in read_channels(path, fs)]
        if not channels:
            raise NoSamplesError
        channel, doubts = choose_channel(channels, None if lead is None else str(lead))
        _check_limits(channel)
        return _recording(path, channel, doubts)


def is_recording(path: str | Path) -> bool:
    """Whether the path names a file or a WFDB record. It is not opened."""
    return Path(path).is_file() or find_header(Path(path)) is not None


def record_name(path: Path) -> str:
    """The file's name without the suffixes of its format: "walk" for walk.csv.gz."""
    return (find_header(path) or Path(re.sub(r"(?i)(?<=.)\.gz$", "", path.name))).stem


def files_of(path: Path) -> list[Path]:
    """Every file that belongs to a recording, as far as can be told if it is damaged."""
    header = find_header(path)
    return [path] if header is None else [path, *record_files(header)]


@dataclass(frozen=True)
class _ScaledReader:
    path: Path
    stored: SampleReader
    scale: float

    def __call__(self, start: int, stop: int) -> Floats:
        with explained(self.path):
            samples = self.stored(start, stop)
            if self.scale != 1:
                samples = samples * self.scale
        if samples.min(initial=0) >= -_LARGEST_SAMPLE and samples.max(initial=0) <= _LARGEST_SAMPLE:
            return samples
        return np.where(np.abs(samples) > _LARGEST_SAMPLE, np.nan, samples)


def _at_rate(channel: Channel, fs: float | None) -> Channel:
    if fs is None:
        return channel
    warnings = channel.warnings
    if abs(channel.rate_hz / fs - 1) > _SAME_RATE:
        warnings += (f"--fs {fs:g} overrules {channel.rate_hz:g} Hz from {channel.rate_source}.",)
    return replace(channel, rate_hz=float(fs), rate_source="--fs", warnings=warnings)


def _check_limits(channel: Channel) -> None:
    if 0 < channel.rate_hz < limits.SLOWEST_CLOCK_HZ:
        raise UnreadableError(
            f"is sampled too slowly to find beats in: {channel.rate_hz:.3g} Hz by "
            f"{channel.rate_source}. Record at {limits.MIN_RATE_HZ} Hz or more."
        )
    if not 0 < channel.rate_hz <= limits.MAX_RATE_HZ:
        raise UnreadableError(
            f"has a sampling rate of {channel.rate_hz:g} Hz by {channel.rate_source}, and the "
            f"limits for an ECG are {limits.MIN_RATE_HZ} to {limits.MAX_RATE_HZ} Hz. "
            "If the file is wrong, give --fs."
        )
    _, stored = channel.stored()
    if channel.stored_s < limits.MIN_DURATION_S:
        raise UnreadableError(
            f"is too short: {stored} samples at {channel.rate_hz:g} Hz. "
            "Record at least a few seconds, or check --fs."
        )
    duration_s = channel.sample_count / channel.rate_hz
    if duration_s > limits.MAX_DURATION_DAYS * 86400 or channel.sample_count > limits.MAX_SAMPLES:
        raise UnreadableError(
            f"is past the limit of {limits.MAX_DURATION_DAYS} days or {limits.MAX_SAMPLES:,} "
            "samples. Split it."
        )
    # A void is passed over in whole chunks, so its two ends still cost work.
    visited = sum(min(stop - start, 2 * CHUNK_SAMPLES) for start, stop in channel.voids)
    if visited > 8 * 2 * CHUNK_SAMPLES + limits.MAX_LOST_PER_STORED * stored:
        raise UnreadableError(
            f"has {len(channel.voids):,} long jumps in time and only {stored:,} samples, which is "
            "past the limit. Mend the time stamps, or split it into one file for each session."
        )


def _recording(path: Path, channel: Channel, doubts: list[str]) -> Recording:
    if channel.sample_count <= _HELD_SAMPLES:
        channel = replace(channel, read=ArrayReader(channel.read(0, channel.sample_count)))
    unit = voltage_unit(channel.unit)
    if unit:
        qrs_mv = measure_channel(channel).qrs_size * MILLIVOLTS[unit]
        if qrs_mv and not _PLAUSIBLE_QRS_MV[0] <= qrs_mv <= _PLAUSIBLE_QRS_MV[1]:
            size = f"{float(f'{qrs_mv:.2g}'):g} mV"
            doubts = [*doubts, f"in {unit} its beats would be {size}, so it is rescaled."]
            unit = ""
    recording = Recording(
        path=path,
        name=record_name(path),
        lead=printable(channel.name),
        unit=unit,
        rate_hz=channel.rate_hz,
        sample_count=channel.sample_count,
        read=_ScaledReader(path, channel.read, MILLIVOLTS.get(unit, 1.0)),
        rate_source=printable(channel.rate_source),
        warnings=tuple(map(printable, (*channel.warnings, *doubts))),
        voids=channel.voids,
    )
    return without_rails(recording)
