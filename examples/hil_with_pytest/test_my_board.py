"""Hardware-in-the-loop tests in your own suite. Installing beatforest brings the fixture.

pytest examples/hil_with_pytest --bf-board microbit     # in the emulator
pytest examples/hil_with_pytest --bf-port /dev/ttyACM0  # on a board
"""

import numpy as np

from beatforest.host.simulator import simulate


def test_the_board_agrees_with_the_host_model(bf_device):
    bf_device.assert_agrees("synthetic")  # or "208", or the path of a recording


def test_it_finds_the_beats_of_a_racing_heart(bf_device):
    ecg = simulate(duration_s=60, heart_rate_bpm=150, ectopic_share=0)

    result = bf_device.assert_agrees(ecg.samples)

    assert len(result.device_beats) >= 0.95 * len(ecg.positions)


def test_it_finds_none_on_a_flat_line(bf_device):
    result = bf_device.assert_agrees(np.full(3000, 2048), expect_beats=False)

    assert result.device_beats == ()
