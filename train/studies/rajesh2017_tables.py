"""Table 2 of Rajesh and Dhuli (2017), with our values beside it."""

from collections.abc import Mapping

import numpy as np
from scipy.stats import iqr

from .methods.arrays import Floats, Strings
from .results import Table

SYMBOLS = "NVALR"
PAPER_MEDIANS = {  # A row for each of the seven modes, and a column for each of SYMBOLS.
    "singular value": (
        (0.0407, 0.356, 0.0286, 0.109, 0.0978),
        (0.783, 0.67, 0.388, 0.0767, 0.387),
        (0.701, 1.54, 0.611, 2.04, 2.3),
        (0.699, 1.86, 0.801, 1.98, 2.32),
        (0.781, 1.87, 0.838, 2.14, 1.77),
        (0.581, 1.97, 0.654, 2.46, 1.06),
        (0.481, 1.86, 0.371, 1.35, 0.992),
    ),
    "variation": (
        (2940.0, 10900.0, 3360.0, 2940.0, 3220.0),
        (1010.0, 1810.0, 2240.0, 2560.0, 1770.0),
        (5940.0, 1470.0, 3410.0, 3110.0, 640.0),
        (1880.0, 645.0, 1100.0, 2560.0, 1190.0),
        (839.0, 273.0, 279.0, 219.0, 575.0),
        (159.0, 81.4, 112.0, 208.0, 139.0),
        (72.4, 38.7, 29.2, 45.1, 123.0),
    ),
    "sample entropy": (
        (2.05, 1.15, 1.96, 2.04, 2.04),
        (0.00832, 0.149, 0.0505, 1.37, 0.304),
        (0.024, 0.036, 0.0944, 0.026, 0.03),
        (0.091, 0.0686, 0.171, 0.0818, 0.077),
        (0.162, 0.102, 0.185, 0.164, 0.19),
        (0.151, 0.0925, 0.121, 0.143, 0.114),
        (0.08, 0.0518, 0.0519, 0.0503, 0.039),
    ),
    "band power": (
        (5.21e-06, 0.000237, 5e-06, 3.7e-05, 2.95e-05),
        (0.0016, 0.00046, 0.000278, 1.76e-05, 0.000383),
        (0.0013, 0.0033, 0.00092, 0.0126, 0.0141),
        (0.00132, 0.0068, 0.0016, 0.0126, 0.0147),
        (0.0019, 0.00878, 0.00185, 0.0145, 0.00875),
        (0.001, 0.0118, 0.0013, 0.022, 0.0034),
        (0.00075, 0.00772, 0.00032, 0.0048, 0.00276),
    ),
}
PAPER_SINGULAR_VALUE_IQRS = (
    (0.00923, 1.14, 0.0508, 0.0312, 0.0187),
    (0.0915, 1.17, 0.359, 0.0659, 0.138),
    (0.163, 0.878, 0.471, 0.399, 0.419),
    (0.172, 1.18, 0.435, 0.532, 0.471),
    (0.171, 1.18, 0.536, 0.416, 0.397),
    (0.183, 1.71, 0.452, 0.423, 0.328),
    (0.142, 1.38, 0.293, 0.437, 0.32),
)

Sample = tuple[Strings, Floats]
"""Some beats' symbols, and their EEMD features."""


def medians_table(samples: Mapping[str, Sample]) -> Table:
    ours = [np.array([np.median(part, axis=0) for part in _by_class(s)]) for s in samples.values()]
    rows = []
    for statistic, (name, modes) in enumerate(PAPER_MEDIANS.items()):
        for mode, published in enumerate(modes):
            cells = np.column_stack([published, *(part[:, mode, statistic] for part in ours)])
            rows.append([f"{name} {mode + 1}", *cells.ravel().tolist()])
    return Table("Table 2: each mode's median features", ["feature", *_titles(samples)], rows)


def agreement_table(samples: Mapping[str, Sample]) -> Table:
    """Table 2 in short: how far the singular values are from the paper's, mode by mode."""
    ratios = [
        np.array([np.median(part[..., 0], axis=0) for part in _by_class(sample)]).T
        / PAPER_MEDIANS["singular value"]
        for sample in samples.values()
    ]
    summary = np.hstack([np.percentile(part, [0, 50, 100], axis=1).T for part in ratios])
    rows = [[mode + 1, *row] for mode, row in enumerate(summary.tolist())]
    titles = [f"{name}, {which}" for name in samples for which in ("least", "middle", "most")]
    return Table(
        "Median singular value over the paper's, among the classes", ["mode", *titles], rows
    )


def spread_table(samples: Mapping[str, Sample]) -> Table:
    """How alike a class's beats are hints at how many patients they came from."""
    spreads = [np.divide(PAPER_SINGULAR_VALUE_IQRS, PAPER_MEDIANS["singular value"]).T]
    for sample in samples.values():
        values = [part[..., 0] for part in _by_class(sample)]
        spreads.append(np.array([iqr(part, axis=0) / np.median(part, axis=0) for part in values]))
    typical = np.median(spreads, axis=-1).T.tolist()
    rows = [[symbol, *row] for symbol, row in zip(SYMBOLS, typical, strict=True)]
    title = "Singular values: interquartile range over median, the middle one of the seven modes"
    return Table(title, ["class", "paper", *samples], rows)


def _by_class(sample: Sample) -> list[Floats]:
    """Each class's features as [beat, mode, statistic]."""
    symbols, rows = sample
    features = rows.reshape(len(rows), -1, len(PAPER_MEDIANS))
    return [features[symbols == symbol] for symbol in SYMBOLS]


def _titles(samples: Mapping[str, Sample]) -> list[str]:
    return [f"{symbol} {whose}" for symbol in SYMBOLS for whose in ("paper", *samples)]
