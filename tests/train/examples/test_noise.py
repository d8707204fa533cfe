from dataclasses import replace

import numpy as np
import pytest

from beatforest.host.errors import BeatforestError
from beatforest.train.data_options import DataOptions
from beatforest.train.examples.noise import Noise, parse_noise
from beatforest.train.examples.variants import find_variants, load_variant, with_noise


def signal(variant):
    return load_variant(variant)[0].samples.astype(float)


def added(variant, noise):
    return signal(replace(with_noise(variant, noise), noise_skip_samples=0)) - signal(variant)


@pytest.fixture(scope="module")
def clean(data_dir):
    return find_variants(["119"], DataOptions(data_dir))[0]


@pytest.mark.parametrize(("record", "snr_db"), [(118, 12), (118, 6), (119, 12), (119, 6)])
def test_mixing_gives_the_records_that_nst_made(data_dir, record, snr_db):
    clean, published = find_variants([f"{record}", f"{record}e{snr_db:02}"], DataOptions(data_dir))
    by_nst = signal(published) - signal(clean)
    assert np.std(added(clean, Noise("em", snr_db)) - by_nst) < 0.02 * np.std(by_nst)


def test_nstdb_has_twelve_records_whose_noise_doubles_every_6_db(data_dir, clean):
    variants = {v.source.name: v for v in find_variants(["nstdb"], DataOptions(data_dir))}
    assert len(variants) == 12
    assert {variant.source.patient for variant in variants.values()} == {"118", "119"}
    levels = ("24", "18", "12", "06", "00", "_6")
    sizes = np.array([np.std(signal(variants[f"119e{x}"]) - signal(clean)) for x in levels])
    assert sizes[1:] / sizes[:-1] == pytest.approx(10 ** (6 / 20), rel=0.02)


def test_only_the_chosen_stretch_is_used(clean):
    burst = slice(300 * 150, 420 * 150)
    whole = np.diff(added(clean, Noise("ma", 0)))[burst]  # seconds 300 to 420 of the noise
    stretch = np.diff(added(clean, Noise("ma", 0, 300, 360)))[burst]
    minute = 60 * 150 - 1
    for repeat in (stretch[:minute], stretch[minute + 1 : -1]):
        assert np.abs(repeat - whole[:minute]).max() <= 2  # the counts are rounded


def test_a_short_recording_gets_noise_after_a_clean_sixth(data_dir, patients):
    (variant,) = find_variants([str(patients / "p0")], DataOptions(data_dir))
    noise = added(variant, Noise("em", 6))
    assert not noise[: 20 * 150].any()
    assert noise[20 * 150 : 22 * 150].any()


def test_bursts_are_short_and_rare_and_leave_the_rest_untouched(clean):
    is_noisy = added(clean, Noise("em", -8, bursts=True))[: 1800 * 150].reshape(-1, 150).any(axis=1)
    starts, ends = np.flatnonzero(np.diff(is_noisy, prepend=False, append=False)).reshape(-1, 2).T
    assert 2 * 30 <= len(starts) <= 3 * 30
    assert (ends - starts).max() <= 5


def test_noise_is_read_from_the_command_line():
    assert parse_noise("em:-6") == Noise("em", -6)
    assert parse_noise("bw:12.5:900-1800") == Noise("bw", 12.5, 900, 1800)


@pytest.mark.parametrize("text", ["", "em", "em:loud", "em:6:900", "em:6:9-1", "em:inf", "x:6"])
def test_other_noise_is_refused(text):
    with pytest.raises(BeatforestError):
        parse_noise(text)
