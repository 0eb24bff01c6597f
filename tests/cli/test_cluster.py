"""``rantau schedule --scheduler``, on clusters that these tests start on the loopback interface."""

import socket
import sys
import threading

import pytest
import xarray as xr
from threadpoolctl import threadpool_info, threadpool_limits

from rantau import InputError
from rantau.cli import cluster, main
from rantau.tables import load, load_fit

distributed = pytest.importorskip("distributed", reason="needs the extra rantau[dask]")
LOCAL = {"host": "127.0.0.1", "dashboard_address": None, "threads_per_worker": 2}
# Dask serves its health checks over HTTP even without a dashboard, by default on every interface.
LOCAL["scheduler_kwargs"] = {"dashboard": False, "dashboard_address": "127.0.0.1:0"}


@pytest.fixture(scope="module")
def client():
    with (
        distributed.LocalCluster(n_workers=1, **LOCAL) as local,
        distributed.Client(local, set_as_default=False) as client,
    ):
        yield client


@pytest.fixture
def schedule(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    table = load("examples/migrants")
    table[table["area"].isin(table["area"].unique()[:3])].to_csv("input.csv", index=False)
    return lambda *options: main(["schedule", "input.csv", *options])


@pytest.fixture
def refusal(schedule, capsys, tmp_path):
    def refusal(address):
        assert schedule("--scheduler", address) == 2
        assert not (tmp_path / "results").exists()
        said = capsys.readouterr().err
        assert "Traceback" not in said
        return said

    return refusal


def test_a_cluster_gives_the_local_result(client, schedule, tmp_path):
    def blas_threads():
        return {pool["num_threads"] for pool in threadpool_info() if pool["user_api"] == "blas"}

    def two_threads():  # From a thread that ends, since only one living thread may set the limit.
        thread = threading.Thread(target=threadpool_limits, args=(2, "blas"))
        thread.start()
        thread.join()

    client.run(two_threads)
    assert schedule("--pool", "--out", "here") == 0
    assert schedule("--pool", "--out", "there", "--scheduler", client.scheduler.address) == 0
    for name in ("parameters", "curves", "measures", "classes", "diagnostics"):
        here, there = (tmp_path / folder / f"{name}.csv" for folder in ("here", "there"))
        assert here.read_bytes() == there.read_bytes()
    fits = [load_fit(f"{folder}/posterior.nc") for folder in ("here", "there")]
    xr.testing.assert_equal(*(fit.posterior.posterior for fit in fits))
    assert list(client.run(lambda dask_worker: dask_worker.state.executed_count).values()) == [3]
    assert all(threads <= {1} for threads in client.run(blas_threads).values())


@pytest.mark.parametrize(
    ("version", "has"), [(None, "has no Rantau"), ("0.0.1", "has Rantau 0.0.1")]
)
def test_a_worker_needs_the_same_rantau(client, refusal, version, has):
    def replace():
        from types import SimpleNamespace

        import rantau

        sys.modules["kept"] = rantau
        sys.modules["rantau"] = version and SimpleNamespace(__version__=version)

    client.run(replace)
    try:
        said = refusal(client.scheduler.address)
    finally:
        client.run(lambda: sys.modules.update(rantau=sys.modules.pop("kept")))
    assert "the worker tcp://127.0.0.1" in said
    assert has in said


def test_a_cluster_needs_workers(refusal):
    with distributed.LocalCluster(n_workers=0, **LOCAL) as empty:
        assert "has no workers" in refusal(empty.scheduler_address)


@pytest.mark.parametrize(
    ("loss", "said"),
    [
        (lambda local, task: local.scale(0), "has no worker left"),
        (lambda local, task: task.cancel(), r"stopped working \(CancelledError"),
    ],
    ids=["workers", "task"],
)
def test_a_cluster_that_fails_during_the_run_is_reported(loss, said, monkeypatch, capsys):
    monkeypatch.setattr(cluster, "_LOOK", 0.05, raising=False)
    monkeypatch.setattr(cluster, "_LOOKS", 3, raising=False)
    with (
        distributed.LocalCluster(n_workers=1, processes=False, protocol="tcp", **LOCAL) as local,
        pytest.raises(InputError, match=f"{said}.*the same command will fit"),
        cluster.cluster(local.scheduler_address) as executor,
    ):
        # It waits for a resource that no worker has.
        task = executor._client.get_executor(resources={"none": 1}).submit(int)
        loss(local, task)
        task.result(timeout=30)
    assert ("warning: the cluster" in capsys.readouterr().err) == ("no worker" in said)


@pytest.mark.parametrize("listening", [False, True])
def test_nobody_answers(refusal, monkeypatch, listening):
    monkeypatch.setattr(cluster, "_PATIENCE", 0.3)
    with socket.socket() as silent:
        silent.bind(("127.0.0.1", 0))
        if listening:
            silent.listen()
        assert "no Dask scheduler answered" in refusal(f"127.0.0.1:{silent.getsockname()[1]}")


@pytest.mark.parametrize(
    "address", ["", "127.0.0.1", "tcp://:1", "127.0.0.1:port", "127.0.0.1:70000", "x://127.0.0.1:1"]
)
def test_a_malformed_address(refusal, monkeypatch, address):
    monkeypatch.setitem(sys.modules, "distributed", None)  # so that nothing could be reached
    assert "is not an address such as" in refusal(address)


def test_without_dask(client, refusal, monkeypatch):
    address = client.scheduler.address
    monkeypatch.setitem(sys.modules, "distributed", None)
    assert "needs Dask; install it" in refusal(address)
