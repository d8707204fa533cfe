"""Runs the stages of the events, and keeps their bits. Twin: bf_event_watch.c.

The C is called as things happen. Here the finder has run ahead over a block of samples, and what it
saw and reported is gone through again in the order of time.
"""

from collections.abc import Sequence

import numpy as np

from ..finder import FLUSH_SAMPLES, BeatFinder, Sighting
from ..forest import Voter
from ..history import HISTORY_SAMPLES, with_history
from ..integers import Flags, Ints, ratio_q8
from ..sampling import SAMPLE_INDEX_MODULUS
from ..verdict import Quality
from .beats import RecentBeats
from .kinds import Event
from .limits import EventLimits
from .quiet import Quiet, Sound
from .waveform import EVENT_FEATURES, Waveform

LOOK_SAMPLES = 150
HOLD_SAMPLES = 150

# Looks with no detection, after which the beats before them say nothing of the present.
STALE_IF_FAST_SECONDS = 2
STALE_SECONDS = 5

# Shares, in 256ths. Each moves half way to every second's.
EVIDENCE_TO_BEGIN = 166
EVIDENCE_TO_GO_ON = 58
VF_SHARE_FIRST = 128
VF_SHARE_OF_VT_MAX = 208
VF_SHARE_OF_VF_MIN = 96

# Experts' marks hardly tell VT from VF, so the forest does not try. Fibrillation changes from wave
# to wave, and flutter is a fast sine.
CHANGE_OF_FIBRILLATION = 46
LEAK_OF_FLUTTER = 440
HALF_PERIOD_OF_FLUTTER = 320  # a sine at 200 a minute

_Verdict = tuple[int, bool]  # of one second: the share of the votes, and whether it looks like VF

Change = tuple[int, int]
"""For a caller who asks after each sample, gap and flush: the clock, and the bits that are new."""

Report = tuple[int, str]
"""The sample during which a beat was reported, and its label."""


class Watch:
    """`clock` is the finder's next sample, as in C, but it does not wrap."""

    def __init__(self, model: Voter, limits: EventLimits) -> None:
        self._changes: list[Change] | None = None
        self._observed = 0  # the clock up to which they are complete
        self._model, self._limits = model, limits
        self._columns = [list(EVENT_FEATURES).index(name) for name in model.features]
        self._history: Ints | None = None
        self._clock = self._due = self._idle_seconds = 0
        self._next_look = -2 * LOOK_SAMPLES
        self._is_paused = False
        self._raised_at: dict[int, int] = {}
        self._quiet = Quiet()
        self._forget()

    def _forget_beats(self) -> None:
        self._of_timing = 0
        self._of_labels = 0
        self._beats = RecentBeats(self._limits)

    def _forget(self) -> None:
        self._forget_beats()
        self._waveform = Waveform()
        self._of_waveform = 0
        self._holding = 0
        self._evidence = 0
        self._vf_share = VF_SHARE_FIRST

    @property
    def events(self) -> Event:
        return Event(self._shown(self._clock))

    @property
    def evidence(self) -> int:
        """The recent share of the votes that are for VT or VF, in 256ths."""
        return self._evidence

    def push(
        self,
        samples: Ints,
        saturated: Flags,
        sightings: Sequence[Sighting],
        reports: Sequence[Report],
    ) -> None:
        start = self._clock
        if self._history is None:
            self._restart(start + 1)
        signal, origin = with_history(samples, self._history), start - HISTORY_SAMPLES
        self._history = signal[-HISTORY_SAMPLES:].copy()
        self._clock += len(samples)

        looks = range(self._next_look - 1, self._clock, LOOK_SAMPLES)
        rows, is_whole = self._waveform.follow(signal, origin, looks, sightings)
        judged = zip(looks, self._judge(rows), is_whole, strict=True)
        verdicts = {at + 1: verdict for at, verdict, whole in judged if whole}
        sound = Sound(signal, origin)

        def attend_until(clock: int) -> None:
            while (due := self._due) <= clock:
                self._observe_until(due - 1)
                self._attend(sound, bool(saturated[due - 1 - start]), verdicts.get(due))

        for sample, happening in _in_order(sightings, reports):
            attend_until(sample + 1)
            self._observe_until(sample)
            self._take(happening, sound, sample + 1)
        attend_until(self._clock)
        self._observe_until(self._clock)

    def gap(self, missing_samples: int) -> None:
        self._history = None
        self._clock += missing_samples
        self._observe(self._clock)

    def record_afresh(self) -> list[Change]:
        """Keep the changes from here on. Between runs, also end all as a long gap would."""
        if self._history is None:
            self._next_look, self._raised_at = self._clock - 2 * LOOK_SAMPLES, {}
        self._changes = []
        return self._changes

    def flush(self, sightings: Sequence[Sighting], reports: Sequence[Report]) -> None:
        """The finder's padding takes no time."""
        history = np.zeros(HISTORY_SAMPLES, np.int64) if self._history is None else self._history
        signal = np.pad(history, (0, FLUSH_SAMPLES), mode="edge")
        origin = self._clock - HISTORY_SAMPLES
        self._waveform.follow(signal, origin, range(0), sightings)
        sound = Sound(signal, origin)
        for _, happening in _in_order(sightings, reports):
            self._take(happening, sound, self._clock)
        self.gap(0)

    def _judge(self, rows: Ints) -> list[_Verdict]:
        other, ventricular = self._model.votes(rows[:, self._columns]).T[:2]
        named = dict(zip(EVENT_FEATURES, rows.T, strict=True))
        is_flutter = (named["leak"] <= LEAK_OF_FLUTTER) & (
            named["half_period"] <= HALF_PERIOD_OF_FLUTTER
        )
        is_vf = is_flutter | (named["change"] >= CHANGE_OF_FIBRILLATION)
        shares = ratio_q8(ventricular, other + ventricular)
        return list(zip(shares.tolist(), is_vf.tolist(), strict=True))

    def _shown(self, clock: int) -> int:
        is_current = (self._next_look - clock - 1) % SAMPLE_INDEX_MODULUS < LOOK_SAMPLES
        return is_current * self._holding | sum(self._still_fresh(clock))

    def _observe_until(self, clock: int) -> None:
        """Nothing has happened since the last call, so bits can only have run out."""
        if self._changes is not None:
            ends = [at + HOLD_SAMPLES for at in self._raised_at.values()]
            for moment in sorted([self._observed + 1, *ends]):
                if self._observed < moment <= clock:
                    self._observe(moment)
        self._observed = clock

    def _observe(self, clock: int) -> None:
        self._observed = clock
        if self._changes is not None:
            bits = self._shown(clock)
            if bits != (self._changes[-1][1] if self._changes else 0):
                self._changes.append((clock, bits))

    def _restart(self, clock: int) -> None:
        """A radio that drops a packet now and then must not hide fibrillation."""
        overdue = (clock - self._next_look + LOOK_SAMPLES) % SAMPLE_INDEX_MODULUS - LOOK_SAMPLES
        if overdue < LOOK_SAMPLES:
            self._next_look = clock - overdue + LOOK_SAMPLES * (overdue >= 0)
        else:
            self._forget()
            self._next_look = clock - 1 + LOOK_SAMPLES
        self._due, self._quiet.since, self._is_paused = self._next_look, clock - 1, False
        self._publish(clock)

    def _attend(self, sound: Sound, is_saturated: bool, verdict: _Verdict | None) -> None:
        clock, now = self._due, self._due - 1
        if clock == self._next_look:
            self._next_look += LOOK_SAMPLES
            self._look(verdict)
        self._quiet.listen(sound, now)
        if is_saturated:
            self._quiet.since = now
        deadline = self._quiet.since + self._limits.pause_samples + 1
        self._is_paused = deadline <= clock
        self._due = self._next_look if self._is_paused else min(self._next_look, deadline)
        self._raised_at = self._still_fresh(clock)
        self._publish(clock)

    def _look(self, verdict: _Verdict | None) -> None:
        if verdict:
            self._weigh(*verdict)
        self._idle_seconds += 1
        if self._idle_seconds == STALE_SECONDS:
            self._forget_beats()
        if self._idle_seconds >= STALE_IF_FAST_SECONDS:
            self._of_timing &= Event.BRADYCARDIA.value
            self._of_labels &= Event.BIGEMINY.value

    def _weigh(self, share_of_votes: int, is_vf: bool) -> None:
        self._evidence = (self._evidence + share_of_votes) >> 1
        self._vf_share = share = (self._vf_share + 256 * is_vf) >> 1
        bits = (share <= VF_SHARE_OF_VT_MAX) * Event.VT | (share >= VF_SHARE_OF_VF_MIN) * Event.VF
        holds = self._evidence >= (EVIDENCE_TO_GO_ON if self._of_waveform else EVIDENCE_TO_BEGIN)
        self._of_waveform = holds * bits

    def _take(self, happening: Sighting | str, sound: Sound, clock: int) -> None:
        if isinstance(happening, str):
            self._of_labels = self._beats.label(happening)
        else:
            found, standing = happening.found, happening.standing
            is_readable = not standing.is_unconfirmed and standing.quality != Quality.UNREADABLE
            if is_readable and self._quiet.note(
                sound, found.found, found.r_sample, happening.sample
            ):
                self._is_paused = False
            self._of_timing = self._beats.time(found, is_readable)
            if standing.is_phantom or not found.rr:
                self._of_labels = self._beats.label("Q")  # the row is broken
            self._idle_seconds = 0
        self._publish(clock)

    def _publish(self, clock: int) -> None:
        bits = self._of_timing | self._of_labels | self._of_waveform
        if self._is_paused and not self._of_waveform:
            bits |= Event.PAUSE.value
        if bits != self._holding:
            self._raised_at |= {kind.value: clock for kind in Event(bits & ~self._holding)}
            self._holding = bits

    def _still_fresh(self, clock: int) -> dict[int, int]:
        return {
            kind: at
            for kind, at in self._raised_at.items()
            if (clock - at) % SAMPLE_INDEX_MODULUS < HOLD_SAMPLES
        }


def measure_seconds(samples: Ints) -> tuple[Ints, Flags]:
    """The features of each second from a cold start, and whether the forest is asked about it."""
    finder = BeatFinder()
    finder.sightings = []
    finder.push(samples)
    looks = range(LOOK_SAMPLES - 1, len(samples), LOOK_SAMPLES)
    return Waveform().follow(with_history(samples, None), -HISTORY_SAMPLES, looks, finder.sightings)


def _in_order(
    sightings: Sequence[Sighting], reports: Sequence[Report]
) -> list[tuple[int, Sighting | str]]:
    """Within one sample, the beat that was waiting is reported before the new one is taken."""
    happenings: list[tuple[int, Sighting | str]] = [*reports]
    happenings += [(sighting.found.found, sighting) for sighting in sightings]
    return sorted(happenings, key=lambda happening: happening[0])
