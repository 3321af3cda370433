import socket
import threading

import pytest
import rogues
from references import outcome

from slotweave.emulator import ShardError, run
from slotweave.topologies import InputError

distributed = pytest.importorskip("distributed")

from slotweave.emulator.hosts import cluster  # noqa: E402


@pytest.fixture(scope="module")
def client():
    where = {"host": "127.0.0.1", "dashboard_address": "127.0.0.1:0", "worker_dashboard_address": "127.0.0.1:0"}
    with distributed.LocalCluster(n_workers=2, threads_per_worker=1, **where) as local, local.get_client() as client:
        yield client


def shard_threads(client):
    names = client.run(lambda: [thread.name for thread in threading.enumerate()])
    return [name for each in names.values() for name in each if name.startswith("slotweave")]


def test_a_cluster_gives_the_result_of_one_process(client, slotweave):
    arguments = ("run", "random:80", "--protocol", "dband", "--loss", 0.2, "--json")
    spread = slotweave(*arguments, "--scheduler", client.scheduler.address, "--trace", "run.trace").json
    assert len(slotweave("replay", "run.trace", "--type", "decide", "--json").json["entries"]) == 80
    assert spread | {"transport": None} == slotweave(*arguments).json | {"transport": None}
    assert spread["transport"]["datagrams"] and shard_threads(client) == []


@pytest.mark.parametrize("protocol", [f"{rogues.__file__}:Witness", rogues.Witness])
def test_a_users_protocol_reaches_the_workers(client, protocol):
    assert outcome(run("random:40", protocol, scheduler=client)) == outcome(run("random:40", protocol))


def test_a_version_mismatch_is_named(client):
    client.run(lambda: setattr(cluster, "version", lambda _: "0.0.1"))
    try:
        with pytest.raises(
            ShardError, match=r"version mismatch: the worker at tcp://127.0.0.1:\d+ has slotweave 0.0.1"
        ):
            run("path:4", scheduler=client)
    finally:
        client.run(setattr, cluster, "version", cluster.version)


def test_no_scheduler(monkeypatch):
    monkeypatch.setattr(cluster, "_ANSWER_SECONDS", 0.3)
    with socket.socket() as unused:
        unused.bind(("127.0.0.1", 0))
        with pytest.raises(InputError, match="cannot connect to a Dask scheduler"):
            run("path:4", scheduler=f"tcp://127.0.0.1:{unused.getsockname()[1]}")
