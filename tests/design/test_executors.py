"""Sweeps on clusters that fail. Each test starts its own, on the loopback interface."""

import concurrent.futures
import contextlib
import json
import logging
import os
import subprocess
import sys
import time

import pytest

import wssus
from cases import small
from wssus._design import executors


@pytest.fixture
def start(tmp_path):
    """Starts a Dask scheduler or worker, with wssus or without."""
    blocked = tmp_path / "blocked"
    blocked.mkdir()
    (blocked / "wssus.py").write_text("raise ModuleNotFoundError('No module named wssus')")
    with contextlib.ExitStack() as stack:

        def run(role, *, has_wssus):
            file = tmp_path / "scheduler.json"
            line = [sys.executable, "-m", f"distributed.cli.dask_{role}", "--scheduler-file", file]
            line += ["--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0"]
            line += ["--port", "0"] if role == "scheduler" else ["--no-nanny", "--nthreads", "1"]
            environment = os.environ | ({} if has_wssus else {"PYTHONPATH": str(blocked)})
            process = subprocess.Popen(line, env=environment, stderr=subprocess.DEVNULL)
            stack.callback(process.wait)
            stack.callback(process.kill)
            while process.poll() is None:
                with contextlib.suppress(OSError, ValueError):
                    return process, json.loads(file.read_text())["address"]
                time.sleep(0.05)
            pytest.fail(f"the {role} did not start")

        yield run


def test_only_the_workers_need_wssus_and_a_lost_scheduler_is_one_line(start, capfd):
    scheduler, address = start("scheduler", has_wssus=False)
    lacking, _ = start("worker", has_wssus=False)
    with executors.dask_executor(address) as executor:
        with pytest.raises(ValueError, match="install the same wssus on every worker"):
            wssus.sweep([small()], executor=executor)
        lacking.kill()
        start("worker", has_wssus=True)
        assert wssus.sweep([small()], executor=executor) == wssus.sweep([small()])

        def kill(done, total):
            if done:
                scheduler.kill()

        with pytest.raises(ValueError, match="scheduler is lost"):
            wssus.sweep([small(snr_db=snr) for snr in range(200)], executor=executor, progress=kill)
    assert "Traceback" not in capfd.readouterr().err


def test_a_cluster_without_workers_is_reported_while_the_sweep_waits(start, monkeypatch):
    class Stop(logging.Handler):
        def emit(self, record):
            raise TimeoutError(record.getMessage())

    _, address = start("scheduler", has_wssus=True)
    monkeypatch.setattr(logging.getLogger("wssus"), "handlers", [Stop()])
    with executors.dask_executor(address) as executor:
        monkeypatch.setattr(executors, "_PATIENCE", 0.1)
        with pytest.raises(TimeoutError, match="still waiting for a worker"):
            wssus.sweep([small()], executor=executor)


def test_an_executor_that_was_shut_down_is_named():
    pool = concurrent.futures.ProcessPoolExecutor(1)
    pool.shutdown()
    with pytest.raises(ValueError, match="takes no work"):
        wssus.sweep([small()], executor=pool)
