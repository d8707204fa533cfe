import numpy as np

from beatforest.host.simulator import simulate
from beatforest.train.examples.made_up_rates import with_rates
from beatforest.train.examples.reference import Reference


def test_the_rate_changes_but_the_beats_and_their_labels_do_not():
    ecg = simulate(1500, 1, ectopic_share=0)
    reference = Reference(150, ecg.positions, "".join(ecg.labels))
    samples, paced = with_rates(ecg.samples, reference, seed=0)
    assert paced.symbols == reference.symbols
    assert np.array_equal(samples[paced.samples], ecg.samples[ecg.positions])
    stretch = np.diff(paced.samples) / np.diff(ecg.positions)
    assert stretch.min() < 0.9 and (np.abs(stretch - 1.3) < 0.1).any() and (stretch == 2).any()
    is_dropped = (stretch[1:] == 2) | (stretch[:-1] == 2)
    assert (stretch[1:] / stretch[:-1])[~is_dropped].min() > 0.7  # never as abrupt as a real S
