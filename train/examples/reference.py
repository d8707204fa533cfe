"""A record's annotated beats, and the two ways in which their symbols become classes."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from ...host.data.annotations import BEAT_SYMBOLS, Annotations
from ...host.pipeline.integers import Ints
from ...host.pipeline.sampling import SAMPLE_RATE_HZ

CLASSES = "NSVFQO"
"""The rows and columns of a confusion matrix. O is "no beat"."""
N, S, V, F, Q, O = range(len(CLASSES))  # noqa: E741

# Escape beats (e, j, n) are late, not early. The papers count them as N, and EC57 as S.
PAPER_SYMBOLS = {N: "NLRBejn", S: "AaJS", V: "VrE", F: "F", Q: "Q/f?"}
EC57_SYMBOLS = {N: "NLRB", S: "AaJSejn", V: "VrE", F: "F", Q: "Q/f?"}

FOR_EVER = 2**62


@dataclass(frozen=True)
class Reference:
    """The beats outside ventricular flutter, in time order, on the record's own sample grid."""

    rate_hz: float
    samples: Ints
    symbols: str
    flutter_spans: tuple[tuple[int, int], ...] = ()

    def classes(self, symbols_by_class: dict[int, str]) -> Ints:
        class_of = {s: index for index, symbols in symbols_by_class.items() for s in symbols}
        return np.array([class_of[symbol] for symbol in self.symbols], np.int64)

    @property
    def positions(self) -> Ints:
        """The beats on the device's 150 Hz grid."""
        return np.asarray(np.rint(self.samples * (SAMPLE_RATE_HZ / self.rate_hz)), np.int64)

    def on_own_grid(self, positions: Ints) -> Ints:
        """150 Hz positions as samples of the record."""
        return np.asarray(np.rint(positions * (self.rate_hz / SAMPLE_RATE_HZ)), np.int64)


def within(samples: Ints, spans: tuple[tuple[int, int], ...]) -> NDArray[np.bool_]:
    """Which samples lie in one of the spans, both ends included."""
    inside = np.zeros(len(samples), bool)
    for first, last in spans:
        inside |= (samples >= first) & (samples <= last)
    return inside


def reference_beats(annotations: Annotations) -> Reference:
    """Keep the annotations that are beats. Flutter runs from `[` to `]`, or to the end."""
    samples, symbols, spans = [], [], []
    flutter_start = None
    for index in np.argsort(annotations.samples, kind="stable"):
        sample, symbol = int(annotations.samples[index]), annotations.symbols[index]
        if flutter_start is not None:
            if symbol == "]":
                spans.append((flutter_start, sample))
                flutter_start = None
        elif symbol == "[":
            flutter_start = sample
        elif symbol in BEAT_SYMBOLS:
            samples.append(sample)
            symbols.append(symbol)
    if flutter_start is not None:
        spans.append((flutter_start, FOR_EVER))
    return Reference(
        annotations.rate_hz, np.array(samples, np.int64), "".join(symbols), tuple(spans)
    )
