"""Every scheduler, worker and dashboard here listens on 127.0.0.1 only."""

import os
import socket
import sys
from contextlib import contextmanager

import psutil
import pytest

import wearline
from support import PAPER, numbers_of
from wearline.model.errors import ClusterLost
from wearline.simulation.running import cluster as module
from wearline.simulation.running.workers import Workers

distributed = pytest.importorskip("distributed")


@contextmanager
def local_cluster(workers, processes):
    pages = dict.fromkeys(("dashboard_address", "worker_dashboard_address"), "127.0.0.1:0")
    options = {"host": "127.0.0.1", "protocol": "tcp://", "silence_logs": 50, "threads_per_worker": 1}
    with distributed.LocalCluster(n_workers=workers, processes=processes, **options, **pages) as cluster:
        yield cluster


@pytest.fixture
def in_threads(monkeypatch):
    monkeypatch.setattr(module, "_SECONDS_OF_PATIENCE", 2)
    with local_cluster(1, processes=False) as cluster:
        yield cluster


@pytest.fixture(scope="module")
def client():
    with (
        local_cluster(2, processes=True) as cluster,
        distributed.Client(cluster, set_as_default=False) as client,
    ):
        yield client


@pytest.mark.slow
def test_a_cluster_gives_the_same_numbers_though_a_worker_is_killed(client):
    address = client.scheduler.address
    victims = list(client.run(os.getpid).values())[:1]

    def kill_one(what, done):
        if done > 0.2 and victims:
            psutil.Process(victims.pop()).kill()

    remote = wearline.simulate(PAPER, periods=1e8, seed=5, scheduler=address, progress=kill_one)
    assert not victims
    assert numbers_of(remote) == numbers_of(wearline.simulate(PAPER, periods=1e8, seed=5))

    study = {"vary": {"buffer.capacity": "2:4:1"}, "validate": True, "periods": 3e5, "seed": 5, "workers": 1}
    assert numbers_of(wearline.sweep(PAPER, scheduler=address, **study)) == numbers_of(
        wearline.sweep(PAPER, **study)
    )
    slow = {"engine": "simpy", "periods": 20_000, "seed": 5, "workers": 1}
    assert wearline.simulate(PAPER, scheduler=address, **slow).mean == wearline.simulate(PAPER, **slow).mean


def test_a_worker_with_another_version_is_refused_also_if_it_joins_later(client):
    def claim_numpy(version):
        from wearline.simulation.running.cluster import versions

        versions()["numpy"] = version

    with Workers(scheduler=client.scheduler.address) as workers:
        client.run(claim_numpy, "0.1")
        with pytest.raises(ClusterLost, match=r"other versions|numpy 0.1"):
            list(workers.map(abs, range(9), releases_gil=False))
    with pytest.raises(wearline.InputError, match=r"worker at .* has numpy 0.1, and this machine numpy"):
        wearline.simulate(PAPER, scheduler=client.scheduler.address)
    client.run(claim_numpy, module.versions()["numpy"])


def test_a_worker_without_wearline_is_refused(client):
    def hide_wearline():
        import sys

        sys.modules.update(dict.fromkeys(name for name in sys.modules if name.startswith("wearline")))
        sys.modules["wearline"] = None

    client.run(hide_wearline)
    with pytest.raises(wearline.InputError, match=r"worker at .* has no wearline"):
        wearline.simulate(PAPER, scheduler=client.scheduler.address)


@pytest.mark.parametrize("lost", ["no workers", "no longer answers"])
def test_the_loss_of_the_last_worker_or_of_the_scheduler_ends_the_work(in_threads, lost):
    with Workers(scheduler=in_threads.scheduler_address) as workers:
        results = workers.map(abs, range(10**6), releases_gil=False)
        assert next(results) == 0
        if lost == "no workers":
            in_threads.scale(0)
        else:
            in_threads.close()
        with pytest.raises(ClusterLost, match=lost):
            list(results)


@pytest.mark.filterwarnings("ignore:The checkpoint already holds")
def test_a_lost_cluster_leaves_the_estimate_so_far_and_a_checkpoint(in_threads, tmp_path):
    run = {"engine": "simpy", "seed": 5, "checkpoint": tmp_path / "run.json"}
    with pytest.raises(wearline.ClusterLost) as loss:
        wearline.simulate(
            PAPER,
            periods=1e9,
            scheduler=in_threads.scheduler_address,
            progress=lambda *_: in_threads.close(),
            **run,
        )
    assert "run.json" in " ".join(loss.value.__notes__)
    resumed = wearline.simulate(PAPER, periods=1, workers=1, **run)
    assert (resumed.periods, resumed.mean) == (loss.value.partial.periods, loss.value.partial.mean)


def test_an_error_in_the_work_is_not_blamed_on_the_cluster(in_threads, tmp_path):
    with Workers(scheduler=in_threads.scheduler_address) as workers, pytest.raises(FileNotFoundError):
        list(workers.map(os.stat, [tmp_path / "absent"], releases_gil=False))


def test_an_address_where_nothing_listens_is_explained(monkeypatch):
    monkeypatch.setattr(module, "_SECONDS_TO_CONNECT", 0.2)
    with socket.socket() as ours:
        ours.bind(("127.0.0.1", 0))
        with pytest.raises(wearline.InputError, match="no Dask scheduler answers"):
            wearline.simulate(PAPER, scheduler=f"tcp://127.0.0.1:{ours.getsockname()[1]}")


def test_without_dask_the_message_says_how_to_install_it(monkeypatch):
    monkeypatch.setitem(sys.modules, "distributed", None)
    with pytest.raises(wearline.InputError, match="pip install distributed"):
        wearline.simulate(PAPER, scheduler="tcp://127.0.0.1:0")


@pytest.mark.slow
def test_a_table_on_a_cluster_has_the_same_answers_and_verdicts(client):
    keys = {"base": "paper", "periods": 2e5, "seed": 5, "workers": 1}
    remote = wearline.table("example-figures", scheduler=client.scheduler.address, **keys)
    local = wearline.table("example-figures", **keys)
    assert len(remote.rows) > 2 and all(row.verdict for row in remote.rows)
    assert numbers_of(remote) == numbers_of(local)
