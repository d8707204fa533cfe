"""One simulated ECG at any rate, and a check that a reader got it back."""

import numpy as np
import pytest
from scipy.interpolate import CubicSpline

from beatforest.host.simulator import simulate

DURATION_S = 12


class Truth:
    def __init__(self):
        samples = simulate(DURATION_S + 1, seed=3, ectopic_share=0.3).samples
        self.at = CubicSpline(np.arange(len(samples)) / 150, samples / 200)

    def sampled(self, rate_hz):
        """The times in seconds and the signal in millivolts."""
        times_s = np.arange(round(DURATION_S * rate_hz)) / rate_hz
        return times_s, self.at(times_s)

    def check(self, recording, rate_hz, unit=None, gaps=(), slack_s=0.0):
        """The same signal at the same times, and in millivolts if the unit is known."""
        assert recording.rate_hz == pytest.approx(rate_hz, rel=slack_s / 4 + 1e-4)
        assert recording.duration_s == pytest.approx(DURATION_S, abs=0.02 + slack_s)
        found = [(gap.start_s, gap.end_s) for gap in recording.gaps]
        assert np.ravel(found) == pytest.approx(np.ravel(gaps), abs=0.011 + slack_s)
        if unit is not None:
            assert recording.unit == unit
        signal = recording.signal()
        times_s = np.flatnonzero(np.isfinite(signal)) / recording.rate_hz
        signal = signal[np.isfinite(signal)]
        if slack_s:
            peaks_s = times_s[signal > signal.min() + 0.7 * np.ptp(signal)]
            nearby = self.at(peaks_s[:, None] + np.linspace(-slack_s, slack_s, 41))
            assert nearby.max(axis=1).min() > 0.6
        elif recording.unit:
            assert signal == pytest.approx(self.at(times_s), abs=0.02)
        else:
            assert np.corrcoef(signal, self.at(times_s))[0, 1] > 0.995


@pytest.fixture(scope="session")
def truth():
    return Truth()


@pytest.fixture
def table(truth, tmp_path):
    """Write a text file: `head`, then `row(index, time_s, millivolts)` unless that is None."""

    def write(head, row, rate_hz=250, encoding="utf-8", newline="\n", tail=""):
        rows = (row(i, t, v) for i, (t, v) in enumerate(zip(*truth.sampled(rate_hz), strict=True)))
        text = head + "".join(f"{row}\n" for row in rows if row is not None) + tail
        path = tmp_path / "walk.txt"
        path.write_bytes(text.replace("\n", newline).encode(encoding))
        return path

    return write
