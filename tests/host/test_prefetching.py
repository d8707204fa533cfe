import threading

import pytest

from beatforest.host.prefetching import prefetched


def test_the_items_come_in_order_and_an_error_comes_in_its_place():
    def items():
        yield from (0, 1, 2)
        raise KeyError

    taken = []
    with pytest.raises(KeyError):
        for item in prefetched(items()):
            taken.append(item)
    assert taken == [0, 1, 2]


def test_one_item_is_made_ahead_and_stopping_leaves_no_thread():
    threads, source = threading.active_count(), iter(range(9))
    items = prefetched(source)
    assert next(items) == 0
    items.close()
    assert next(source) == 2
    assert threading.active_count() == threads
