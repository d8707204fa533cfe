"""What `classify` and `rhythm` concluded about a file and found there, for the terminal."""

from collections import Counter
from collections.abc import Mapping, Sequence

from ...host.beats import EventSpan
from ...host.episodes import RecordingRhythm
from ...host.pipeline.events import EVENT_NAMES
from ...host.pipeline.rhythm import RHYTHM_NAMES
from ...host.recording import Gap, Recording
from ...host.results.summary import Ectopy, Summary
from ...host.results.variability import Variability
from .console import out

_LISTED_GAPS = 3
_LISTED_EPISODES = 3


def print_summary(recording: Recording, summary: Summary, rhythm: RecordingRhythm | None) -> None:
    counts = ", ".join(f"{count:,} {label}" for label, count in summary.counts.items())
    lines = {
        "Signal": recording.lead,
        "Rate": f"{recording.rate_hz:g} Hz, from {recording.rate_source}",
        "Unit": recording.unit or "unknown, such as ADC counts; scaled by the size of the beats",
        "Duration": _duration(recording.duration_s),
        "Gaps": _gaps(recording.gaps),
        "Beats": f"{summary.beats:,}: {counts}",
        "Heart rate": _heart_rate(summary),
        **{f"Ectopic {label}": _ectopy(ectopy) for label, ectopy in summary.ectopy.items()},
        "Unreadable": f"{_duration(summary.unreadable_s)} ({summary.unreadable_percent:.1f}%)",
        "Rhythm": describe_rhythm(rhythm) if rhythm else "too short to tell",
    }
    if rhythm and len(rhythm.episodes) > 1 and rhythm.seconds["A"]:
        lines["AF episodes"] = _fibrillation(rhythm)
    out.print(str(recording.path), style="bold")
    for key, text in lines.items():
        out.print(f"  {key:<12}{text}")


def print_variability(variability: Variability) -> None:
    total = variability.total
    lines = [f"not given: {total.reason}"]
    if not total.reason:
        lines = [
            f"SDNN {total.sdnn_ms} ms, RMSSD {total.rmssd_ms} ms, pNN50 {total.pnn50_percent}%, "
            f"over {total.intervals:,} intervals"
        ]
        if total.in_fibrillation:
            lines.append(f"{total.in_fibrillation:,} more were left out as atrial fibrillation")
    measured = [period.rmssd_ms for period in variability.periods if period.rmssd_ms is not None]
    if measured and len(variability.periods) > 1:
        periods = f"{len(measured):,} of {len(variability.periods):,} five-minute periods"
        lines.append(f"RMSSD from {min(measured)} to {max(measured)} ms in {periods}")
    _print_lines("Variability", lines)


def print_events(events: Sequence[EventSpan]) -> None:
    lines = []
    for kind, name in EVENT_NAMES.items():
        if spans := [span for span in events if span.kind is kind]:
            longest = sorted(spans, key=lambda span: -span.duration_s)[:_LISTED_EPISODES]
            listed = ", ".join(
                f"{_clock(span.start_s)} to {_clock(span.end_s)}"
                for span in sorted(longest, key=lambda span: span.start_s)
            )
            count = f"{len(spans):,} times, longest " if len(spans) > len(longest) else ""
            lines.append(f"{name}: {count}{listed}")
    _print_lines("Events", lines or ["none"])


def _print_lines(key: str, lines: Sequence[str]) -> None:
    for index, line in enumerate(lines):
        out.print(f"  {'' if index else key:<12}{line}")


def _clock(time_s: float) -> str:
    minutes, tenths = divmod(round(10 * time_s), 600)
    hours, minutes = divmod(minutes, 60)
    return (f"{hours}:{minutes:02}" if hours else f"{minutes}") + f":{tenths / 10:04.1f}"


def print_rhythms(rhythms: Mapping[str, RecordingRhythm], lists_each: bool) -> None:
    if lists_each:
        width = max(map(len, rhythms), default=0)
        for name, rhythm in rhythms.items():
            out.print(f"{name:{width}}  {rhythm.label}  {describe_rhythm(rhythm)}")
    if len(rhythms) > 1:
        counts = Counter(rhythm.label for rhythm in rhythms.values())
        totals = ", ".join(f"{counts[label]:,} {name}" for label, name in RHYTHM_NAMES.items())
        out.print(f"{len(rhythms):,} recordings: {totals}", style="bold")


def describe_rhythm(rhythm: RecordingRhythm) -> str:
    seconds = rhythm.seconds
    if len(seconds) == 1:
        return RHYTHM_NAMES[rhythm.label]
    return ", ".join(
        f"{RHYTHM_NAMES[label]} {100 * lasting / seconds.total():.1f}%"
        for label, lasting in seconds.most_common()
    )


def _fibrillation(rhythm: RecordingRhythm) -> str:
    episodes = [episode for episode in rhythm.episodes if episode.label == "A"]
    episodes.sort(key=lambda episode: episode.start_s - episode.end_s)
    longest = (
        f"{_duration(episode.end_s - episode.start_s)} from {_duration(episode.start_s)}"
        for episode in episodes[:_LISTED_EPISODES]
    )
    return f"{len(episodes):,}; longest: {', '.join(longest)}"


def _duration(seconds: float) -> str:
    if seconds < 120:
        return f"{seconds:.1f} s"
    hours, minutes = divmod(round(seconds) // 60, 60)
    return f"{hours} h " * bool(hours) + f"{minutes} min {round(seconds) % 60} s"


def _gaps(gaps: Sequence[Gap]) -> str:
    if not gaps:
        return "none"
    spans = [f"{gap.start_s:.2f} to {gap.end_s:.2f} s" for gap in gaps[:_LISTED_GAPS]]
    total = _duration(sum(gap.end_s - gap.start_s for gap in gaps))
    return f"{len(gaps):,}, {total} in all: {', '.join(spans)}" + ", ..." * (len(gaps) > len(spans))


def _heart_rate(summary: Summary) -> str:
    if summary.mean_heart_rate_bpm is None:
        return "unknown"
    return (
        f"{summary.mean_heart_rate_bpm:.0f} bpm, from {summary.lowest_heart_rate_bpm:.0f} "
        f"to {summary.highest_heart_rate_bpm:.0f}"
    )


def _ectopy(ectopy: Ectopy) -> str:
    longest = f" (longest {ectopy.longest_run} beats)" if ectopy.runs else ""
    return (
        f"burden {ectopy.burden_percent:.1f}%; singles {ectopy.singles:,}, "
        f"couplets {ectopy.couplets:,}, runs {ectopy.runs:,}{longest}"
    )
