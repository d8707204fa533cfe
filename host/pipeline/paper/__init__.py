"""The 85 candidate features of Saenz-Cogollo and Agelli (2020). See docs/background/paper.md."""

from collections.abc import Iterator

from ..features.batch import Feature
from ..features.parts import CorePart
from . import distances, hermite, intervals, moments, normalised, wavelet, waves, widths
from .intervals import CURRENT, NEXT, PREVIOUS

_PAPER = CorePart("paper", ("paper/bf_paper.c", "paper/bf_paper.h", "paper/bf_paper_state.h"))
_SQUARE_ROOT = CorePart("square_root", ("paper/bf_square_root.h",))
_SEGMENT = CorePart("segment", ("paper/bf_segment.c", "paper/bf_segment.h"), (_PAPER,))


def _part(name: str, *needs: CorePart) -> CorePart:
    return CorePart(name, (f"paper/bf_{name}.c",), needs)


_INTERVALS_PART = _part("intervals", _PAPER, _SQUARE_ROOT)
_WIDTHS_PART = _part("widths", _SEGMENT)
_WAVES_PART = _part("waves", _SEGMENT, _SQUARE_ROOT)
_NORMALISED_PART = _part("normalised", _SEGMENT)
_DISTANCES_PART = _part("distances", _SEGMENT, _SQUARE_ROOT)
_WAVELET_PART = _part("wavelet", _SEGMENT)
_MOMENTS_PART = _part("moments", _PAPER, _SQUARE_ROOT)
_HERMITE_PART = CorePart(
    "hermite", ("paper/bf_hermite.c", "paper/bf_hermite_weights.h"), (_SEGMENT,)
)

_INTERVALS = (
    ("rr0", "RR interval", CURRENT),
    ("rr_prev", "Previous RR interval", PREVIOUS),
    ("rr_next", "Next RR interval", NEXT),
)
_WIDTHS = (
    ("qrs_w2", "QRS width at half height", 2, normalised.QRS_W2),
    ("qrs_w4", "QRS width at quarter height", 4, normalised.QRS_W4),
)
_WAVES = (
    ("qrs_w", "QRS duration", waves.QRS_W),
    ("qs_d", "Time from the Q peak to the S peak", waves.QS_D),
    ("pr_d", "Time from the P peak to the QRS complex", waves.PR_D),
    ("p_peak", "Height of the P wave", waves.P_PEAK),
    ("q_peak", "Height of the Q wave", waves.Q_PEAK),
    ("r_peak", "Height of the R wave", waves.R_PEAK),
    ("s_peak", "Height of the S wave", waves.S_PEAK),
    ("pq_a", "Height of P above Q", waves.PQ_A),
    ("qr_a", "Height of R above Q", waves.QR_A),
    ("rs_a", "Height of R above S", waves.RS_A),
)
_EXTREMES = (
    ("distance_p", "the highest point 250 to 139 ms before it"),
    ("distance_q", "the lowest point 42 to 14 ms before it"),
    ("distance_s", "the lowest point 14 to 42 ms after it"),
    ("distance_t", "the highest point 139 to 250 ms after it"),
)
_OVER_MEAN = "over its mean in the last 32 beats"


def _timing() -> Iterator[Feature]:
    uses = (_INTERVALS_PART,)
    for name, text, which in _INTERVALS:
        forms = [
            (name, text, intervals.interval),
            (f"{name}_over_mean", f"{text} over the mean of 32", intervals.interval_over_mean),
        ]
        if which != CURRENT:
            forms += [
                (f"{name}_over_rr0", f"{text} over this one", intervals.interval_over_current)
            ]
        for form in forms:
            yield Feature(*form, (which,), uses, late=which == NEXT)
    text = "RR interval in standard deviations from the mean of 32"
    yield Feature("rr0_t", text, intervals.interval_t_score, (), uses)


def _normalised(name: str, text: str, which: int, part: CorePart) -> Feature:
    uses = (part, _NORMALISED_PART, CorePart(f"{name}_norm"))
    return Feature(f"{name}_norm", f"{text} {_OVER_MEAN}", normalised.normalised, (which,), uses)


def _fiducial() -> Iterator[Feature]:
    for name, text, divisor, which in _WIDTHS:
        yield Feature(name, text, widths.peak_width, (divisor,), (_WIDTHS_PART,))
        yield _normalised(name, text, which, _WIDTHS_PART)
    for name, text, which in _WAVES:
        yield Feature(name, text, waves.wave_measure, (which,), (_WAVES_PART,))
        yield _normalised(name, text, which, _WAVES_PART)
    for which, (name, point) in enumerate(_EXTREMES):
        text = f"Distance from the R spike to {point}"
        yield Feature(name, text, distances.extreme_distance, (which,), (_DISTANCES_PART,))


def _transforms() -> Iterator[Feature]:
    for degree in (3, 4, 5):
        for term in range(degree + 1):
            name = f"hbf_d{degree}_c{term}"
            text = f"Coefficient {term} of a Hermite polynomial of degree {degree}"
            uses = (_HERMITE_PART, CorePart(name))
            yield Feature(name, text, hermite.hermite_coefficient, (degree, term), uses)
    for index in range(wavelet.COEFFICIENTS):
        name, text = f"dwt_{index}", f"Coefficient {index} of the db1 wavelet at level 3"
        yield Feature(name, text, wavelet.wavelet_coefficient, (index,), (_WAVELET_PART,))
    for name, function in (
        ("skewness", moments.moments_skewness),
        ("kurtosis", moments.moments_kurtosis),
    ):
        for index, centre in enumerate(moments.CENTRES):
            text = f"{name.capitalize()} of the 13 samples around offset {centre}"
            yield Feature(f"{name}_{index}", text, function, (centre,), (_MOMENTS_PART,))


PAPER_FEATURES: tuple[Feature, ...] = (*_timing(), *_fiducial(), *_transforms())
