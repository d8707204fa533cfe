"""Lets the stages of a long job overlap. NumPy and the compiled core release Python's lock."""

from collections.abc import Generator, Iterator
from concurrent.futures import ThreadPoolExecutor
from typing import TypeVar

_Item = TypeVar("_Item")


def prefetched(items: Iterator[_Item]) -> Generator[_Item, None, None]:
    """The same items, none of which may be None. A thread makes the next while one is in use."""

    def make_next() -> _Item | None:
        return next(items, None)

    with ThreadPoolExecutor(1) as thread:
        coming = thread.submit(make_next)
        while (item := coming.result()) is not None:
            coming = thread.submit(make_next)
            yield item
