import math
import multiprocessing
import os
import signal
import threading

import pytest

from sunform.optim import SearchError, Settings, open_pool, search

posix_only = pytest.mark.skipif(os.name != "posix", reason="uses process groups")

SLEEPING_WORKERS = """
import os, sys, time
from search_problems import announce_and_sleep
from sunform.optim import open_pool
if __name__ == "__main__":
    try:
        with open_pool(announce_and_sleep, workers=2) as map_items:
            map_items(range(4))
    except KeyboardInterrupt:
        sys.exit(130)
elif "slow-start" in sys.argv:
    announce_and_sleep(None)
"""


@pytest.mark.parametrize("options", [{}, {"threads": 1}, {"threads": 3}, {"workers": 2}])
def test_results_come_in_order_and_errors_come_through(options):
    with open_pool(math.sqrt, **options) as map_items:
        assert map_items([]) == []
        with pytest.raises(ValueError):
            map_items([4, -1, 9, 16])
        assert map_items(n**2 for n in range(50)) == list(range(50))
    assert multiprocessing.active_children() == []


def test_threads_run_together_and_one_thread_is_inline():
    meeting = threading.Barrier(3)
    with open_pool(lambda _: meeting.wait(30), threads=3) as map_items:
        assert sorted(map_items(range(3))) == [0, 1, 2]
    with open_pool(lambda _: threading.get_ident(), threads=1) as map_items:
        assert map_items([0]) == [threading.get_ident()]


def test_workers_get_the_function_once_and_a_dead_one_is_replaced(problems, tmp_path):
    problem, settings = problems.mixed(2), Settings("nsga2", 20, 10, seed=1)
    with open_pool(problems.Watched(problem.evaluate, tmp_path, die_on_call=30), workers=2) as map_items:
        assert search(problem, settings, evaluate_many=map_items) == search(problem, settings)
    loads = (tmp_path / "loads").read_text().split()
    assert len(loads) == len(set(loads)) == 3


def test_work_that_always_kills_its_worker(problems):
    with open_pool(problems.die, workers=1) as map_items, pytest.raises(SearchError, match="died 3 times"):
        map_items([1])


def test_work_that_workers_cannot_load(problems):
    with open_pool(problems.Unloadable(), workers=1) as map_items, pytest.raises(SearchError, match="lack"):
        map_items([1])


def test_a_script_without_a_main_guard_is_told_so(python, tmp_path):
    script = "from sunform.optim import open_pool\nwith open_pool(abs, workers=1) as run:\n    run([1])"
    (tmp_path / "script.py").write_text(script)
    _, errors = python("script.py").communicate(timeout=60)
    assert "SearchError" in errors.splitlines()[-1] and "__main__" in errors.splitlines()[-1]


@posix_only
@pytest.mark.parametrize(("ending", "phase"), [("ctrl-c", "work"), ("ctrl-c", "slow-start"), ("kill", "work")])
def test_workers_end_quietly_with_their_parent(python, tmp_path, ending, phase):
    (tmp_path / "script.py").write_text(SLEEPING_WORKERS)
    parent = python("script.py", phase)
    assert [parent.stdout.readline() for _ in range(2)] == ["working\n"] * 2
    if ending == "ctrl-c":
        os.killpg(parent.pid, signal.SIGINT)  # a terminal signals the whole group
    else:
        parent.kill()
    # The workers hold the same pipes, so this returns only when they have all gone.
    assert parent.communicate(timeout=60) == ("", "")
    assert parent.returncode == (130 if ending == "ctrl-c" else -signal.SIGKILL)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"workers": 0}, "workers is 0"),
        ({"threads": -1}, "threads is -1"),
        ({"workers": 2, "scheduler": "tcp://127.0.0.1:0"}, "choose"),
        ({"workers": 1}, "top level"),
    ],
)
def test_bad_pools(options, message):
    with pytest.raises(SearchError, match=message), open_pool(lambda item: item, **options):
        pass
