import numpy as np
import pytest

from beatforest.host.pipeline.verdict import Quality, decide


@pytest.mark.parametrize(
    ("votes", "quality", "label", "confidence"),
    [
        ((40, 0, 60, 0), Quality.CLEAR, "V", 60),
        ((50, 0, 50, 0), Quality.CLEAR, "N", 50),
        ((0, 0, 0, 0), Quality.CLEAR, "N", 0),
        ((26, 0, 74, 0), Quality.NOISY, "Q", 74),
        ((25, 0, 75, 0), Quality.NOISY, "V", 75),
        ((40, 30, 30, 0), Quality.NOISY, "N", 40),
        ((100, 0, 0, 0), Quality.UNREADABLE, "Q", 100),
        ((60, 7, 20, 13), Quality.FLUTTER, "Q", 60),
        ((60, 6, 20, 14), Quality.FLUTTER, "V", 60),
        ((10, 0, 0, 90), Quality.FLUTTER, "Q", 90),
    ],
)
def test_votes_and_quality_decide_the_label(votes, quality, label, confidence):
    classes, confidences = decide(np.array([votes]), np.array([quality]))
    assert ("NSVQ"[classes[0]], confidences[0]) == (label, confidence)
