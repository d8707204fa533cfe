"""Table 1 of Chickaramanna et al. (2022), with our values beside it."""

from collections.abc import Mapping

from .methods.arrays import Floats
from .results import Table

CLASSES = "NAO~"
MICROVOLTS_PER_MILLIVOLT = 1000

PAPER_MEANS = {
    "AAA mean": (1.11, 1.24, -0.0771, 3.36),
    "AAA entropy": (0.419, 0.453, 0.409, 0.365),
    "AAA skewness": (2.14, 1.9, 1.89, 0.266),
    "AAA kurtosis": (18.6, 14.0, 16.3, 3.16),
    "AAD mean": (2.01, 2.05, 1.98, 1.64),
    "AAD entropy": (0.377, 0.386, 0.375, 0.421),
    "AAD skewness": (1.24, 0.828, 1.07, 0.0871),
    "AAD kurtosis": (17.1, 12.6, 14.9, 4.63),
    "ADA mean": (-0.0005, 0.0048, -0.0006, -0.0369),
    "ADA entropy": (0.34, 0.327, 0.326, 0.366),
    "ADA skewness": (0.187, 0.112, 0.138, 0.0862),
    "ADA kurtosis": (9.13, 8.54, 8.89, 7.07),
    "ADD mean": (-1.19, 0.859, -1.05, -4.11),
    "ADD entropy": (0.385, 0.407, 0.389, 0.447),
    "ADD skewness": (-0.514, 0.117, -0.367, -0.351),
    "ADD kurtosis": (19.7, 15.1, 17.5, 6.47),
    "DAA mean": (0.0001, 0.0003, 0.0002, 0.0031),
    "DAA entropy": (0.293, 0.286, 0.283, 0.345),
    "DAA skewness": (0.346, 0.183, 0.261, 0.0525),
    "DAA kurtosis": (10.5, 9.48, 10.0, 7.76),
    "DAD mean": (-0.0066, 0.0207, -0.0111, 0.141),
    "DAD entropy": (0.378, 0.388, 0.378, 0.431),
    "DAD skewness": (-0.627, 0.593, -0.549, 0.166),
    "DAD kurtosis": (17.7, 13.4, 15.7, 6.12),
    "DDA mean": (0.0004, 0.0001, -0.001, 0.0225),
    "DDA entropy": (0.132, 0.102, 0.117, 0.0641),
    "DDA skewness": (0.058, 0.052, 0.0391, -0.0154),
    "DDA kurtosis": (10.8, 11.5, 11.2, 11.6),
    "DDD mean": (0.113, 0.104, 0.107, 0.15),
    "DDD entropy": (0.346, 0.328, 0.333, 0.355),
    "DDD skewness": (1.4, 0.708, 1.05, 0.0052),
    "DDD kurtosis": (10.6, 11.5, 11.1, 11.6),
}
"""For each of CLASSES, in our features' order. A node's name lists its filters, first to last.

Two apparent misprints are undone: the paper's column for A gives the deviation before the mean, and
its rows for ADD's mean and entropy have changed places. That column also seems to lack its signs.
"""


def table_1(readings: Mapping[str, Mapping[str, Floats]]) -> Table:
    """Takes each reading's mean features, by class. A class that has none gets no values."""
    rows = []
    for index, (feature, published) in enumerate(PAPER_MEANS.items()):
        scale = MICROVOLTS_PER_MILLIVOLT if feature.endswith("mean") else 1
        row: list[str | float | None] = [feature]
        for name, value in zip(CLASSES, published, strict=True):
            row.append(value)
            for means in readings.values():
                row.append(scale * float(means[name][index]) if name in means else None)
        rows.append(row)
    header = ["feature", *(f"{name} {whose}" for name in CLASSES for whose in ("paper", *readings))]
    return Table(
        "Table 1: each class's mean features with db6; node means in microvolts", header, rows
    )
