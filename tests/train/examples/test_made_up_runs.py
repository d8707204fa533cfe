import numpy as np

from beatforest.host import Stream, load_model
from beatforest.host.simulator import simulate
from beatforest.train.examples.made_up_runs import with_runs
from beatforest.train.examples.reference import Reference


def made_up(ectopic_share):
    ecg = simulate(900, ectopic_share=ectopic_share)
    symbols = "".join(ecg.labels)
    return ecg, *with_runs(ecg.samples, Reference(150, ecg.positions, symbols), seed=1)


def test_made_up_beats_are_early_and_lie_on_the_signals_own_r_peaks():
    _, samples, reference = made_up(0)
    is_early = np.array(list(reference.symbols))[1:] == "A"
    rr = np.diff(reference.samples)
    assert is_early.sum() > 100
    assert np.median(rr[is_early]) < 0.8 * np.median(rr[~is_early])
    found = [beat.sample for beat in Stream(load_model()).push(samples)]
    assert np.abs(np.array(found) - reference.samples[: len(found)]).max() <= 2


def test_a_record_with_much_ectopy_is_left_alone():
    ecg, samples, reference = made_up(0.6)
    assert np.array_equal(samples, ecg.samples)
    assert reference.symbols == "".join(ecg.labels)
