import threading

import pytest

from steadymatch.core.threads import Cores


def cores(count):
    made = Cores()
    made.count = count
    return made


@pytest.mark.parametrize("count", [1, 2, 8])
@pytest.mark.parametrize("total", [0, 7, 10, 95])
def test_every_number_is_in_one_part(count, total):
    seen = []
    cores(count).share(lambda first, end: seen.extend(range(first, end)), total, 10)
    assert sorted(seen) == list(range(total))


def test_an_idle_core_is_borrowed():
    both, threads = threading.Barrier(2, timeout=30), set()

    def work(first, end):
        both.wait()
        threads.add(threading.get_ident())

    cores(2).share(work, 2, 1)
    assert len(threads) == 2


def test_a_core_is_given_back_to_a_request_that_comes_meanwhile():
    shared, threads = cores(2), {}
    both, came, done = threading.Barrier(2, timeout=30), threading.Event(), threading.Event()

    def other_request():
        with shared.occupied():
            came.set()
            done.wait(30)

    other = threading.Thread(target=other_request)

    def work(first, end):
        if first < 2:
            if both.wait() == 0:
                other.start()
            came.wait(30)
        done.wait(0.001)  # a turn for the other thread, if it still takes parts
        threads[first] = threading.get_ident()

    shared.share(work, 50, 1)
    done.set()
    other.join()
    assert threads[0] != threads[1]
    assert {threads[first] for first in range(2, 50)} == {threading.get_ident()}


def test_a_failure_on_a_borrowed_core_is_raised():
    both, caller = threading.Barrier(2, timeout=30), threading.get_ident()

    def work(first, end):
        both.wait()
        if threading.get_ident() != caller:
            raise MemoryError

    with pytest.raises(MemoryError):
        cores(2).share(work, 2, 1)
