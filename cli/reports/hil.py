"""The page of a hardware-in-the-loop run: the verdict, and the signal at the first mismatch."""

from ...hil.checking.results import HilRun
from ...host.pipeline.sampling import SAMPLE_RATE_HZ
from ...host.signal.device_signal import COUNTS_PER_MV
from ..views.hil import PLACES, headline
from .rendering import render
from .strips import Mark, Strip, draw_strip


def hil_page(run: HilRun) -> str:
    return render(
        "hil", run=run, headline=headline(run), place=PLACES[run.target], strip=_strip(run)
    )


def _strip(run: HilRun) -> Strip | None:
    """The device's labels around the first mismatch, with the host's where they first differ."""
    record = next((record for record in run.records if record.first_mismatch), None)
    mismatch = record.first_mismatch if record else None
    if not record or not mismatch or not len(mismatch.signal):
        return None
    fields = {field.name: field for field in mismatch.fields}
    host_label = fields["label"].host if mismatch.kind == "beat" else ""
    marks = [Mark(mismatch.time_s, "", host_label, stressed=True)]
    marks += [Mark(beat.sample / SAMPLE_RATE_HZ, beat.label) for beat in record.device_beats]
    return draw_strip(
        mismatch.signal / COUNTS_PER_MV, mismatch.signal_start / SAMPLE_RATE_HZ, marks
    )
