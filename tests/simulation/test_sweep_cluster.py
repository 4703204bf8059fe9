import os
import signal
import socket
import subprocess
import sys

import distributed
import pytest
from flow import until
from gnuradio.wiretap import InputError, sweep
from gnuradio.wiretap.simulation.sweeps import pools
from support import DATA

CODE = DATA / "v1" / "polar.wtc"
SWEEP = {"code": CODE, "bob": "bec:0..0.1/0.025", "frames": 2000, "errors": 50, "seed": 1}


def counts(result):
    return [point.tallies for point in result.points]


def test_a_cluster_that_loses_a_worker_gives_the_same_counts(tmp_path):
    with (
        distributed.LocalCluster(
            n_workers=2,
            threads_per_worker=1,
            host="127.0.0.1",
            dashboard_address="127.0.0.1:0",
            worker_dashboard_address="127.0.0.1:0",
            local_directory=tmp_path,
        ) as cluster,
        distributed.Client(cluster) as client,
    ):
        victim, steps = min(client.run(os.getpid).values()), []

        def kill(result, point):
            steps.append(point)
            if len(steps) == 5:
                os.kill(victim, signal.SIGKILL)

        remote = sweep(**SWEEP, scheduler=cluster.scheduler_address, progress=kill)
        assert len(steps) > 20 and counts(remote) == counts(sweep(**SWEEP))
        assert victim not in client.run(os.getpid).values()
        with pytest.raises(InputError, match="one coherence"):
            eve = "rayleigh:snr=9:coherence=7:correlation=0.5"
            sweep("tcsm-2", None, eve, frames=1, scheduler=cluster.scheduler_address)


def test_an_absent_scheduler_is_named(cli, monkeypatch):
    monkeypatch.setattr(pools, "CONNECT_SECONDS", 0.2)
    with socket.socket() as deaf:
        deaf.bind(("127.0.0.1", 0))
        address = f"tcp://127.0.0.1:{deaf.getsockname()[1]}"
        assert cli("simulate", CODE, "--frames", 1, "--scheduler", address).refused(address)


def test_only_a_scheduler_needs_dask(cli, monkeypatch):
    monkeypatch.setitem(sys.modules, "distributed", None)
    assert cli("simulate", CODE, "--frames", 1).status == 0
    for address, cause in (("127.0.0.1:8786", "needs Dask"), ("127.0.0.1:x", "HOST:8786")):
        assert cli("simulate", CODE, "--frames", 1, "--scheduler", address).refused(cause)


def test_a_scheduler_that_goes_away_is_one_line_and_the_counts_are_kept(tmp_path):
    with socket.create_server(("127.0.0.1", 0)) as free:
        port = str(free.getsockname()[1])
    address, out = f"tcp://127.0.0.1:{port}", tmp_path / "r.json"
    local = ["--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0"]
    lines = [
        ["dask", "scheduler", "--port", port, *local],
        ["dask", "worker", address, "--nthreads", "1", "--no-nanny", *local],
        ["gnuradio.wiretap", "simulate", CODE, "--frames", "1000000000", "--out", out],
    ]
    lines[2] += ["--scheduler", address]
    pipes = [subprocess.DEVNULL, subprocess.DEVNULL, subprocess.PIPE]
    running = [
        subprocess.Popen([sys.executable, "-m", *line], stderr=pipe, text=True, cwd=tmp_path)
        for line, pipe in zip(lines, pipes, strict=True)
    ]
    try:
        until(out.exists)
        running[0].kill()
        said = running[2].communicate(timeout=60)[1].splitlines()
    finally:
        for process in running:
            process.kill()
    assert running[2].returncode == 2 and address in said[-1]
    assert [line for line in said[:-1] if "no workers" not in line] == []
