"""What `monitor` shows: the trace in Braille dots, a label under each beat, and the vitals."""

import time
from collections import Counter, deque
from collections.abc import Iterable, Sequence
from contextlib import nullcontext

from rich.console import Console, ConsoleOptions, RenderResult
from rich.live import Live
from rich.text import Text

from ...hil.live.feeds import Update
from ...hil.live.saving import SaveSamples
from ...host.pipeline.events import EVENT_NAMES, Event
from ...host.pipeline.rhythm import RHYTHM_NAMES
from ...host.pipeline.sampling import SAMPLE_INDEX_MODULUS, SAMPLE_RATE_HZ
from ...host.pipeline.signal_check import SignalStatus
from ...host.stream import Beat
from .console import out, warn

_SHOWN_S = 6  # long enough for a label, which comes with the next beat, to be seen
_SHOWN_EPISODES = 3
_MAX_ROWS = 14
_REDRAW_S = 0.06
_MIN_SPAN_COUNTS = 40  # so that a flat line's noise is not blown up
_LABEL_STYLES = {"N": "green", "S": "bold yellow", "V": "bold red", "Q": "dim"}
_SIGNAL_WORDS = {
    SignalStatus.OK: "signal ok",
    SignalStatus.LEAD_OFF: "lead off",
    SignalStatus.FLAT: "signal flat",
    SignalStatus.SATURATED: "signal saturated",
    SignalStatus.NO_ECG: "no ECG",
}
_BRAILLE = 0x2800
_DOT_BITS = ((0x01, 0x02, 0x04, 0x40), (0x08, 0x10, 0x20, 0x80))  # by column, then row


class MonitorView:
    def __init__(self, title: str) -> None:
        self.title = title
        self.elapsed_samples = 0
        self.lost_beats = 0
        self._samples: deque[int | None] = deque(maxlen=2 * _SHOWN_S * SAMPLE_RATE_HZ)
        self._beats: deque[Beat] = deque(maxlen=64)
        self._episodes: deque[tuple[float, str]] = deque(maxlen=_SHOWN_EPISODES)
        self._counts: Counter[str] = Counter()
        self._signal = SignalStatus.OK
        self._heart_rate_bpm = 0
        self._rhythm = ""
        self._events: Event | None = None
        self._last_event = ""

    def take(self, update: Update) -> list[str]:
        """Add an update, and return its news as lines for a log."""
        self._samples.extend(update.samples)
        self.elapsed_samples += len(update.samples)
        self.lost_beats += update.lost_beats
        self._heart_rate_bpm = update.heart_rate_bpm
        news = []
        for beat in update.beats:
            self._beats.append(beat)
            self._counts[beat.label] += 1
            news.append(f"{beat.sample / SAMPLE_RATE_HZ:9.2f} s  {beat.label}  {self._rate()}")
        time_s = self.elapsed_samples / SAMPLE_RATE_HZ
        if update.rhythm and update.rhythm.label != self._rhythm:
            self._rhythm = update.rhythm.label
            self._episodes.append((time_s, RHYTHM_NAMES.get(self._rhythm, self._rhythm)))
            news.append(f"{time_s:9.2f} s  rhythm: {self._episodes[-1][1]}")
        if update.signal != self._signal:
            self._signal = update.signal
            news.append(f"{time_s:9.2f} s  {_SIGNAL_WORDS[update.signal]}")
        if update.events is not None:
            news += self._take_events(update.events, time_s)
        return news

    def _take_events(self, events: Event, time_s: float) -> list[str]:
        changed, self._events = events ^ (self._events or Event(0)), events
        news = []
        for kind, name in EVENT_NAMES.items():
            if kind in changed:
                verb = "begins" if kind in events else "ends"
                news.append(f"{time_s:9.2f} s  event: {name} {verb}")
                if kind not in events:
                    self._last_event = f"; last, {name} until {_clock(time_s)}"
        return news

    def totals(self) -> Text:
        counts = [
            (f"   {label} {self._counts[label]}", style) for label, style in _LABEL_STYLES.items()
        ]
        return Text.assemble(_clock(self.elapsed_samples / SAMPLE_RATE_HZ), *counts)

    def __rich_console__(self, console: Console, options: ConsoleOptions) -> RenderResult:
        width = options.max_width
        per_dot = max(1, -(-_SHOWN_S * SAMPLE_RATE_HZ // (2 * width)))
        # Whole characters scroll, so that a beat keeps its shape as it moves.
        stop = self.elapsed_samples - self.elapsed_samples % (2 * per_dot)
        start = stop - 2 * per_dot * width
        first_kept = self.elapsed_samples - len(self._samples)
        kept = list(self._samples)
        shown = [kept[i - first_kept] if i >= first_kept else None for i in range(start, stop)]

        signal_style = "green" if self._signal == SignalStatus.OK else "bold red"
        vitals = Text.assemble(
            (self._rate(), "bold"), "   ", (_SIGNAL_WORDS[self._signal], signal_style), "   "
        )
        rows = max(2, min(_MAX_ROWS, console.height - 7 - (self._events is not None)))
        yield Text(self.title, "bold", no_wrap=True, overflow="ellipsis")
        yield vitals + self.totals()
        yield Text("\n".join(draw_trace(shown, per_dot, rows)), "cyan", no_wrap=True)
        yield self._label_row(start, 2 * per_dot, width)
        if self._episodes:
            episodes = [
                f"{name} from {_clock(time_s)}" for time_s, name in reversed(self._episodes)
            ]
            yield Text(f"Rhythm: {'; before, '.join(episodes)}", no_wrap=True, overflow="ellipsis")
        if self._events is not None:
            names = ", ".join(name for kind, name in EVENT_NAMES.items() if kind in self._events)
            now = (names, "bold red") if names else "none"
            yield Text.assemble(
                "Events: ", now, self._last_event, no_wrap=True, overflow="ellipsis"
            )
        no_alarm = "" if self._events is None else ", and no alarm"
        yield Text(f"Ctrl-C stops. Not a medical device{no_alarm}.", "dim")

    def _rate(self) -> str:
        return f"{self._heart_rate_bpm or '--':>3} bpm"

    def _label_row(self, start: int, per_character: int, width: int) -> Text:
        cells = [(" ", "")] * width
        for beat in self._beats:
            column = (beat.sample - start) % SAMPLE_INDEX_MODULUS // per_character
            if column < width:
                cells[column] = (beat.label, _LABEL_STYLES.get(beat.label, ""))
        return Text.assemble(*cells, no_wrap=True)


def watch(
    updates: Iterable[Update], view: MonitorView, seconds: float | None, save: SaveSamples | None
) -> None:
    """Keep the view up to date on a terminal. A pipe gets a line for each beat instead."""
    screen = Live(view, console=out, auto_refresh=False) if out.is_terminal else None
    redraw_at = 0.0
    try:
        with screen or nullcontext():
            for update in updates:
                if save:
                    save(update.samples)
                news = view.take(update)
                if not screen:
                    for line in news:
                        out.print(line)
                elif time.monotonic() >= redraw_at:
                    screen.refresh()
                    redraw_at = time.monotonic() + _REDRAW_S
                if seconds is not None and view.elapsed_samples >= seconds * SAMPLE_RATE_HZ:
                    break
    finally:
        if not screen:
            out.print(view.totals())
        if view.lost_beats:
            warn(f"{view.lost_beats} beats were lost on the line. Check the cable.")


def _clock(time_s: float) -> str:
    minutes, seconds = divmod(int(time_s), 60)
    return f"{minutes}:{seconds:02}"


def draw_trace(samples: Sequence[int | None], per_dot: int, rows: int) -> list[str]:
    """Each column of dots spans its samples' range, so that no R peak falls between two."""
    cells = [[0] * (len(samples) // (2 * per_dot)) for _ in range(rows)]
    present = [sample for sample in samples if sample is not None] or [0]
    span = max(max(present) - min(present), _MIN_SPAN_COUNTS)
    top = (max(present) + min(present) + span) / 2
    for x in range(2 * len(cells[0])):
        group = samples[max(x * per_dot - 1, 0) : (x + 1) * per_dot]  # joined to the last column
        ys = [
            round((top - sample) * (4 * rows - 1) / span) for sample in group if sample is not None
        ]
        for y in range(min(ys), max(ys) + 1) if ys else ():
            cells[y // 4][x // 2] |= _DOT_BITS[x % 2][y % 4]
    return ["".join(chr(_BRAILLE + dots) if dots else " " for dots in row) for row in cells]
