import multiprocessing
import pickle
import subprocess
import sys
from concurrent.futures import Future, ProcessPoolExecutor, ThreadPoolExecutor
from contextlib import ExitStack

import pytest

import lpkit
from lpkit.methods.decomposition import workers
from lpkit.study.generators import company, multicommodity
from tests.methods.decomposition.angular import angular_problem, sharing_problem
from tests.oracles import MODELS, collection_file

pytestmark = pytest.mark.slow


def assert_same(problem, options=None, **where):
    here, there = (
        lpkit.solve(problem, algorithm="decomp", **(options or {}), **extra)
        for extra in ({}, where)
    )
    for name in ("status", "objective", "iterations", "iterations2", "work", "notes"):
        assert getattr(here, name) == getattr(there, name)
    assert (here.x == there.x).all() and (here.duals == there.duals).all()


@pytest.fixture
def sent(monkeypatch):
    """The blocks that this process pickles."""
    blocks = []

    def state_of(group, original=workers.BlockGroup.__getstate__):
        blocks.extend(group.bundles)
        return original(group)

    monkeypatch.setattr(workers.BlockGroup, "__getstate__", state_of)
    return blocks


@pytest.fixture
def cluster(tmp_path_factory):
    """A scheduler and two worker processes, which refuse any host but 127.0.0.1."""
    pytest.importorskip("distributed")
    script, folder = MODELS.parent / "study" / "loopback_dask.py", tmp_path_factory.mktemp("dask")
    with ExitStack() as cleanup:

        def start(*address):
            words = [sys.executable, "-P", script, folder, *address]
            process = cleanup.enter_context(subprocess.Popen(words, stdout=subprocess.PIPE))
            cleanup.callback(process.kill)
            return process

        address = start().stdout.readline().decode().strip()
        processes = [start(address), start(address)]
        for worker in processes:
            assert worker.stdout.readline().startswith(b"tcp://127.0.0.1:")
        yield address, processes


@pytest.fixture
def scheduler(cluster):
    return cluster[0]


def test_threads_give_the_same_result():
    assert_same(sharing_problem(), nthreads=3)
    with ThreadPoolExecutor(2) as executor:
        assert_same(sharing_problem(), executor=executor)
    assert not workers.KEPT


@pytest.mark.parametrize("problem", [multicommodity(10, 4, 1), company(3, 8, 8, 3, 1)])
def test_a_worker_that_has_forgotten_its_blocks_gives_the_same_result(problem):
    class Forgetful(ThreadPoolExecutor):
        def submit(self, task, *arguments):
            workers.KEPT.clear()
            return super().submit(task, *pickle.loads(pickle.dumps(arguments)))

    with Forgetful(1) as executor:
        assert_same(problem, executor=executor, nthreads=1)


def test_a_process_gets_each_block_once(sent):
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as executor:
        assert_same(sharing_problem(), executor=executor)
    assert sorted(sent) == list(range(6))


def test_a_broken_executor_is_told_of():
    (executor := ThreadPoolExecutor(1)).shutdown()
    solution = lpkit.solve(sharing_problem(), algorithm="decomp", executor=executor)
    assert solution.status == "OPTIMAL" and "failed on the executor" in solution.notes[1]


def test_the_time_limit_holds_though_the_executor_never_answers():
    class Silent:
        def submit(self, *task):
            return Future()

    solution = lpkit.solve(sharing_problem(), algorithm="decomp", executor=Silent(), maxtime=0.2)
    assert solution.status == "TIME_LIMIT_REACHED"


def test_each_worker_of_a_cluster_gets_a_block_at_most_once(scheduler, sent):
    from distributed import Client

    assert_same(sharing_problem(), scheduler=scheduler)
    assert all(1 <= sent.count(block) <= 2 for block in range(6))
    with Client(scheduler, set_as_default=False) as client:
        for seed in range(8):
            problem, blocks = angular_problem(seed)
            options = {"blocks": blocks, "presolver": "none"}
            assert_same(problem, options, executor=client.get_executor() if seed else client)


def test_public_models_on_a_cluster(scheduler):
    for name in ("ken-07", "pds-02"):
        assert_same(lpkit.read(collection_file(name, "kennington")), scheduler=scheduler)


@pytest.mark.parametrize("ending", ["retire", "kill"])
def test_the_other_workers_take_over_from_one_that_has_left(cluster, ending):
    from distributed import Client

    address, processes = cluster
    with Client(address, set_as_default=False) as client:
        leaving = list(client.nthreads())[:1]

        def leave(line):
            if ending == "kill":
                processes[0].kill()
            elif leaving:
                client.retire_workers([leaving.pop()], close_workers=True)

        assert_same(sharing_problem(), scheduler=address, maxtime=60, callback=leave)
        assert len(client.nthreads()) == 1


def test_a_solve_does_not_wait_once_all_workers_have_left(cluster):
    address, processes = cluster
    options = {"maxtime": 20, "callback": lambda _: [process.kill() for process in processes]}
    solution = lpkit.solve(sharing_problem(), algorithm="decomp", scheduler=address, **options)
    assert solution.status == "OPTIMAL" and "failed on the Dask cluster" in solution.notes[1]
