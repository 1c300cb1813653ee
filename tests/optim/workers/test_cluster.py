import importlib.util
import math
import pickle
import shutil
import socket
import sys
from pathlib import Path

import pytest

from sunform.optim import SearchError, Settings, open_pool, search
from sunform.optim.workers import cluster, installation


@pytest.fixture
def node(python):
    """Starts a scheduler, or a worker for the given one. Returns the process and its address."""
    pytest.importorskip("distributed")

    def start(*scheduler):
        process = python("-m", "loopback_cluster", *scheduler)
        address = process.stdout.readline().strip()
        assert address.startswith("tcp://127.0.0.1:")
        return process, address

    return start


def test_a_search_survives_a_killed_worker(problems, node, tmp_path):
    _, address = node()
    workers = [node(address)[0] for _ in range(2)]
    problem, settings = problems.mixed(2), Settings("nsga2", 20, 8, seed=1)
    # The first worker to reach its 30th design is killed in the middle of that batch.
    with open_pool(problems.Watched(problem.evaluate, tmp_path, die_on_call=30), scheduler=address) as run:
        assert search(problem, settings, evaluate_many=run) == search(problem, settings)
    assert sorted(worker.poll() is None for worker in workers) == [False, True]
    assert sorted((tmp_path / "loads").read_text().split()) == sorted(str(worker.pid) for worker in workers)


def test_a_cluster_from_no_workers_to_no_scheduler(problems, node, monkeypatch):
    monkeypatch.setattr(cluster, "WORKER_WAIT_S", 0)
    monkeypatch.setattr(cluster, "CONNECT_WAIT_S", 3)
    scheduler, address = node()
    with open_pool(lambda pair: math.sqrt(pair[1]), scheduler=address) as run:
        with pytest.raises(SearchError, match="no workers"):
            run([("a", 4)])
        node(address)
        assert run([]) == []
        assert run(("a", n**2) for n in range(20)) == list(range(20))
        with pytest.raises(ValueError):
            run([("a", -1)])
        with (
            open_pool(problems.Unloadable(), scheduler=address) as other,
            pytest.raises(SearchError, match="lack"),
        ):
            other([1])
        scheduler.kill()
        scheduler.wait()
        for _ in range(3):  # while the client tries to reconnect, and after it has given up
            with pytest.raises(SearchError, match="has gone"):
                run([("a", 4)])


@pytest.mark.parametrize("address", ["tcp://127.0.0.1:{port}", "tpc://127.0.0.1:{port}", "127.0.0.1:port", ""])
def test_an_unreachable_scheduler(monkeypatch, address):
    pytest.importorskip("distributed")
    monkeypatch.setattr(cluster, "CONNECT_WAIT_S", 0.3)
    with socket.socket() as not_listening:
        not_listening.bind(("127.0.0.1", 0))
        address = address.format(port=not_listening.getsockname()[1])
        with pytest.raises(SearchError, match="dask scheduler"), open_pool(abs, scheduler=address):
            pass


def test_a_worker_with_other_code_is_refused(node, tmp_path):
    """Its sunform, first on its path, has the same version number and one line more."""
    import sunform

    own = shutil.copytree(Path(sunform.__file__).parent, tmp_path / "sunform")
    for package in installation._SCORING_CODE:
        source = Path(importlib.util.find_spec(f"sunform.{package}").origin).parent
        shutil.copytree(source, own / package, dirs_exist_ok=True, ignore=shutil.ignore_patterns("__pycache__"))
    with (own / "power" / "module.py").open("a") as file:
        file.write("# changed\n")
    _, address = node()
    node(address)
    with open_pool(abs, scheduler=address) as run, pytest.raises(SearchError, match=r"sunform's code is \w+ there"):
        run([-1])


def test_work_loads_only_beside_the_same_libraries(monkeypatch):
    sealed, here = pickle.dumps(installation.Sealed(pickle.dumps("work"))), installation.installation()
    assert pickle.loads(sealed) == "work"
    monkeypatch.setattr(installation, "installation", lambda: here | {"pvlib": "0.1"})
    with pytest.raises(ImportError, match=f"pvlib is 0.1 there and {here['pvlib']} here$"):
        pickle.loads(sealed)


def test_without_the_extra(monkeypatch):
    monkeypatch.setitem(sys.modules, "distributed", None)
    with (
        pytest.raises(SearchError, match=r"sunform\[cluster\]"),
        open_pool(abs, scheduler="tcp://127.0.0.1:0"),
    ):
        pass
