"""The 85 candidate features of Saenz-Cogollo and Agelli (2020). See docs/paper.md."""

from ..batch import Feature
from . import intervals

_RR = ("intervals",)

PAPER_FEATURES: tuple[Feature, ...] = (
    Feature("rr0", "RR interval, in samples", intervals.interval, (0,), _RR),
    Feature("rr0_over_mean", "RR over its mean", intervals.interval_over_mean, (0,), _RR),
    Feature(
        "rr_next_over_rr0", "Next RR over RR", intervals.interval_over_current, (1,), _RR, True
    ),
)
