"""Work per record and per fold: on this machine's cores through joblib, or on a Dask cluster."""

import warnings
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import BrokenExecutor
from contextlib import AbstractContextManager, contextmanager, nullcontext
from typing import TypeVar

from joblib import Parallel, delayed, parallel_config
from joblib.parallel import ThreadingBackend, get_active_backend

from ..host.errors import BeatforestError
from ..host.progress import Progress, silent

Item = TypeVar("Item")
Result = TypeVar("Result")

DASK_TIMEOUT_S = 10


def parallel_map(
    function: Callable[[Item], Result],
    items: Iterable[Item],
    step: str = "Working",
    progress: Progress = silent,
) -> list[Result]:
    """`function` of each item, in the items' order. LOKY_MAX_CPU_COUNT limits the cores used."""
    work = list(items)
    progress(step, 0, len(work))
    pool = Parallel(n_jobs=-1 if len(work) > 1 else 1, return_as="generator")
    in_threads = isinstance(get_active_backend()[0], ThreadingBackend)  # as inside another map
    results: list[Result] = []
    try:
        with _warnings_contained() if in_threads else nullcontext():
            for result in pool(delayed(function)(item) for item in work):
                results.append(result)
                progress(step, len(results), len(work))
    except BrokenExecutor as error:
        raise BeatforestError(
            "a worker process was killed, most likely for lack of memory. Use fewer at once, for "
            "example with LOKY_MAX_CPU_COUNT=1."
        ) from error
    return results


@contextmanager
def local_threads() -> Iterator[None]:
    """For scikit-learn's own `n_jobs`: threads on this machine, even beside a Dask cluster."""
    with parallel_config(backend="threading"), _warnings_contained():
        yield


def _warnings_contained() -> AbstractContextManager[object]:
    """Puts the warning filters back, and drops what is said meanwhile.

    In threads, scikit-learn's calls race to reset the process's filters, may leave them empty, and
    then warn of that for every tree.
    """
    return warnings.catch_warnings(record=True, action="ignore")


@contextmanager
def dask_cluster(address: str | None) -> Iterator[None]:
    """Send every `parallel_map` in the block to the Dask scheduler at `address`, if any."""
    if address is None:
        yield
        return
    try:
        from distributed import Client
    except ImportError as error:
        raise BeatforestError(
            "--dask needs Dask. Install it with: pip install 'beatforest[dask]'"
        ) from error
    try:
        client = Client(address, timeout=DASK_TIMEOUT_S)  # type: ignore[no-untyped-call]
    except (OSError, ValueError) as error:
        raise BeatforestError(
            f"no Dask scheduler answers at {address}. Start one with `dask scheduler` and give "
            "the address that it prints, such as tcp://127.0.0.1:8786."
        ) from error
    with client:
        try:
            client.wait_for_workers(1, timeout=DASK_TIMEOUT_S)
        except TimeoutError as error:
            raise BeatforestError(
                f"the Dask cluster at {address} has no workers. Start one: dask worker {address}"
            ) from error
        with parallel_config(backend="dask"):
            yield
