import os
import warnings

import pytest
from joblib import cpu_count, parallel_config

from beatforest.host.errors import BeatforestError
from beatforest.train.parallel import local_threads, parallel_map


@pytest.fixture(autouse=True)
def workers(one_process, monkeypatch):
    monkeypatch.setenv("LOKY_MAX_CPU_COUNT", "2")
    if cpu_count() < 2:
        pytest.skip("needs two cores")


def test_results_keep_their_order_and_each_is_reported():
    reports = []
    assert parallel_map(abs, [-3, 1, -2], "Step", lambda *now: reports.append(now)) == [3, 1, 2]
    assert reports == [("Step", done, 3) for done in range(4)]


def test_a_worker_that_dies_gets_a_message():
    with pytest.raises(BeatforestError, match="worker process was killed"):
        parallel_map(os._exit, [1, 1])


def test_what_scikit_learns_threads_do_to_warnings_stays_inside(recwarn):
    filters = list(warnings.filters)
    with local_threads():
        warnings.resetwarnings()
        warnings.warn("the filters are empty", stacklevel=1)
    with parallel_config(backend="threading"):
        parallel_map(warnings.warn, ["from one thread", "from another"])
    assert (warnings.filters, recwarn.list) == (filters, [])
