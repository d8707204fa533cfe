"""The ECG that the benchmark runs on."""

from collections.abc import Sequence
from pathlib import Path

from ...host.data.datasets import SYNTHETIC, find_records, load_record
from ...host.errors import DataUnavailableError
from ...host.pipeline.integers import Samples
from ...host.pipeline.sampling import SAMPLE_RATE_HZ
from ...host.progress import Progress, silent

STANDARD_RECORDS = ("100", "200", "232")  # those that the baseline was measured on
MINUTE_SAMPLES = 60 * SAMPLE_RATE_HZ


def first_minutes(
    records: Sequence[str] | None = None, data_dir: Path | None = None, progress: Progress = silent
) -> dict[str, Samples]:
    """The first minute of each record. By default the standard ones, else the simulator's."""
    try:
        sources = find_records(records or STANDARD_RECORDS, data_dir, progress)
    except DataUnavailableError:
        if records or data_dir:
            raise
        sources = find_records([SYNTHETIC])
    return {source.name: load_record(source).samples[:MINUTE_SAMPLES].copy() for source in sources}
