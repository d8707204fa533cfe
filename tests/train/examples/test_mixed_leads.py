from dataclasses import replace

import numpy as np
import pytest

from beatforest.host.simulator import simulate
from beatforest.train.data_options import DataOptions
from beatforest.train.examples.mixed_leads import mixed
from beatforest.train.examples.rows import training_tables
from beatforest.train.examples.variants import find_variants, load_variant

ECG = simulate(30)


@pytest.mark.parametrize(("sign", "gain"), [(1, 0.7 * 1.8), (-1, 0.7 * 0.2)])
def test_the_other_lead_is_scaled_to_the_first_and_never_cancels_it(sign, gain):
    result = mixed(ECG.samples, 5 * ECG.samples, ECG.positions, sign)
    assert result == pytest.approx(gain * ECG.samples, rel=0.02)


def test_each_other_lead_adds_its_sum_and_its_difference(recipe, data_dir):
    both = replace(recipe, beats=("reference",), other_leads=("2",), mixed_leads=True)
    tables = training_tables(both, find_variants(["101"], DataOptions()))
    own, other, plus, minus = (load_variant(t.variant)[0].samples.astype(float) for t in tables)
    assert np.corrcoef(plus + minus, own)[0, 1] > 0.999
    assert np.corrcoef(plus - minus, other)[0, 1] > 0.999
