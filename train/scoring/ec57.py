"""Beat-by-beat comparison by ANSI/AAMI EC57, with the counts that PhysioNet's `bxb` gives."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from ...host.pipeline.integers import Ints
from ..examples.reference import CLASSES, EC57_SYMBOLS, FOR_EVER, O, Reference, within

LEARNING_PERIOD_S = 300.0
MATCH_WINDOW_S = 0.15
UNPAIRED = -1


@dataclass(frozen=True)
class Pairs:
    """Each scored event: when it was, and what each side called it, as indices into CLASSES."""

    time_s: NDArray[np.float64]
    reference: Ints
    test: Ints

    @property
    def confusion(self) -> Ints:
        """Counts with a row for each reference class and a column for each test class."""
        size = len(CLASSES)
        cells = np.bincount(self.reference * size + self.test, minlength=size * size)
        return cells.reshape(size, size)


def compare_beats(
    reference: Reference, samples: Ints, classes: Ints, start_s: float = LEARNING_PERIOD_S
) -> Pairs:
    """Score test beats, given in time order on the record's own grid, from `start_s` on."""
    reference_index, test_index = match_beats(reference, samples, start_s)
    # UNPAIRED is -1, so it picks the value that is appended.
    when = np.where(
        reference_index == UNPAIRED,
        np.append(samples, 0)[test_index],
        np.append(reference.samples, 0)[reference_index],
    )
    return Pairs(
        when / reference.rate_hz,
        np.append(reference.classes(EC57_SYMBOLS), O)[reference_index],
        np.append(classes, O)[test_index],
    )


def match_beats(reference: Reference, samples: Ints, start_s: float) -> tuple[Ints, Ints]:
    """For each event, the index of its reference beat and of its test beat, or UNPAIRED."""
    window = int(MATCH_WINDOW_S * reference.rate_hz + 0.5)
    start = int(start_s * reference.rate_hz + 0.5)
    # Two beats beyond the end give every real beat a successor.
    true = [*reference.samples.tolist(), FOR_EVER, FOR_EVER]
    test = [*samples.tolist(), FOR_EVER, FOR_EVER]
    in_flutter = within(samples, reference.flutter_spans)
    r = int(np.searchsorted(reference.samples, start))
    t = int(np.searchsorted(samples, start))

    events = []
    distance, distance_before = abs(true[r] - test[t]), true[r] - test[t - 1]
    if t > 0 and distance_before <= window and distance_before < distance:
        events.append((r, t - 1))
        r += 1
    elif start > 0 and test[t] - start <= window and abs(true[r] - test[t + 1]) < distance:
        t += 1

    while r < len(reference.samples) or t < len(samples):
        test_first = test[t] < true[r]
        two_true, two_test = true[r : r + 2], test[t : t + 2]
        earlier, later = (two_test, two_true) if test_first else (two_true, two_test)
        if _belong_together(earlier, later, window):
            events.append((r, t))
            r, t = r + 1, t + 1
        elif test_first:
            if not in_flutter[t]:
                events.append((UNPAIRED, t))
            t += 1
        else:
            events.append((r, UNPAIRED))
            r += 1
    indices = np.array(events, np.int64).reshape(-1, 2)
    return indices[:, 0], indices[:, 1]


def _belong_together(earlier: list[int], later: list[int], window: int) -> bool:
    """Each list is a beat and its successor. The earlier beat's successor is its rival."""
    distance = later[0] - earlier[0]
    rival_distance = abs(later[0] - earlier[1])
    rival_fits_next = abs(later[1] - earlier[1]) < rival_distance
    return distance <= window and (distance < rival_distance or rival_fits_next)
