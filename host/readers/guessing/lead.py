"""Which of a file's signals is the ECG: by name where names tell, else by shape."""

from collections.abc import Sequence
from itertools import chain

from ...signal.waveform import Waveform, measure_waveform
from ..channel import Channel
from ..limits import MAX_RATE_HZ, SLOWEST_CLOCK_HZ
from ..problems import UnreadableError
from .sensors import is_digital_input, is_other_sensor, scalp_electrodes
from .vocabulary import ECG, LEAD_II, folded, folded_name, names_an_ecg

_LISTED_CHANNELS = 16
_EXCERPT_SHARE = 0.3


def choose_channel(channels: Sequence[Channel], lead: str | None) -> tuple[Channel, list[str]]:
    """The channel to use, and a warning if another might have been meant."""
    if lead is not None:
        return _asked_for(channels, lead), []
    possible = _possible(channels)
    if not possible:
        raise UnreadableError(
            f"is not an ECG: it holds {_listed(channels)}. If one is, choose it with --lead."
        )
    named = _without_excerpts([channel for channel in possible if names_an_ecg(channel.name)])
    named.sort(key=lambda channel: not _is_lead_ii(channel))
    if len(possible) == 1:
        return possible[0], []
    if named:
        return _first_with_signal(named, [c for c in possible if not names_an_ecg(c.name)])
    return _most_like_an_ecg(possible)


def measure_channel(channel: Channel) -> Waveform:
    if not SLOWEST_CLOCK_HZ <= channel.rate_hz <= MAX_RATE_HZ:
        return Waveform()
    return measure_waveform(*channel.stored(), channel.rate_hz)


def _possible(channels: Sequence[Channel]) -> list[Channel]:
    """The channels that their names and units do not rule out."""
    scalp = scalp_electrodes(channels)
    possible = [c for c in channels if c.number not in scalp and not is_other_sensor(c)]
    possible = [c for c in possible if not is_digital_input(c)] or possible
    if scalp:  # an EEG's spare input may hold an ECG, but must show it
        possible = [c for c in possible if names_an_ecg(c.name) or measure_channel(c).has_beats]
    return possible or [c for c in channels if ECG.search(folded(c.name))]


def _without_excerpts(channels: Sequence[Channel]) -> list[Channel]:
    """A short strip or a summary beside the whole recording is no rival to it."""
    longest_s = max((c.stored_s for c in channels if c.rate_hz >= SLOWEST_CLOCK_HZ), default=0)
    return [channel for channel in channels if channel.stored_s >= _EXCERPT_SHARE * longest_s]


def _first_with_signal(
    leads: Sequence[Channel], others: Sequence[Channel]
) -> tuple[Channel, list[str]]:
    preferred = leads[0]
    live_leads = (lead for lead in leads if measure_channel(lead).has_beats)
    live_others = (other for other in others if measure_channel(other).looks_like_ecg)
    chosen = next(chain(live_leads, live_others), preferred)
    if chosen is preferred:
        return chosen, []
    return chosen, [f"{preferred.name} shows no ECG, so {chosen.name} is used. --lead chooses."]


def _most_like_an_ecg(channels: Sequence[Channel]) -> tuple[Channel, list[str]]:
    measured = [(channel, measure_channel(channel)) for channel in channels]
    likely = [(channel, waveform) for channel, waveform in measured if waveform.looks_like_ecg]
    whole = {channel.number for channel in _without_excerpts([channel for channel, _ in likely])}
    likely = [(channel, waveform) for channel, waveform in likely if channel.number in whole]
    if not likely:
        return max(measured, key=lambda pair: (pair[1].ecg_share, pair[1].spikiness))[0], []
    clearest = max(waveform.spikiness for _, waveform in likely)
    chosen = next(channel for channel, waveform in likely if waveform.spikiness > clearest / 2)
    if len(likely) == 1:
        return chosen, []
    return chosen, [
        f"several signals look like an ECG ({_listed([channel for channel, _ in likely])}), "
        f"and {chosen.name} is used. --lead chooses another."
    ]


def _asked_for(channels: Sequence[Channel], lead: str) -> Channel:
    wanted = folded(lead).strip()
    words = f" {_words(lead)} "
    for matches in (
        [c for c in channels if folded(c.name).strip() == wanted],
        [c for c in channels if str(c.number) == wanted],
        [c for c in channels if not wanted.isdigit() and words in f" {_words(c.name)} "],
        [c for c in channels if wanted in {"ii", "mlii", "lead ii"} and _is_lead_ii(c)],
    ):
        if len(matches) == 1:
            return matches[0]
        if matches:
            raise UnreadableError(
                f"has several signals called {lead!r}: {_listed(matches)}. Give --lead a number."
            )
    raise UnreadableError(f"has no signal {lead!r}. Give --lead one of {_listed(channels)}.")


def _words(name: str) -> str:
    return " ".join("".join(c if c.isalnum() else " " for c in folded(name)).split())


def _is_lead_ii(channel: Channel) -> bool:
    return bool(LEAD_II.search(folded_name(channel.name)))


def _listed(channels: Sequence[Channel]) -> str:
    names = [f"{channel.number}: {channel.name}" for channel in channels[:_LISTED_CHANNELS]]
    return ", ".join(names + ["..."] * (len(channels) > _LISTED_CHANNELS))
