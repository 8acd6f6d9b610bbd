"""Long jobs can be stopped from any thread, and the process can exit under them."""

import subprocess
import sys
import threading
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest

import wssus
from cases import small, standard
from wssus import _core

LONG_JOBS = {
    "iota": lambda: wssus.design(standard(pulse_length=200000), "iota"),
    "fast fading": lambda: wssus.design(standard(doppler=3e6)),
    "large blocks": lambda: wssus.gabor.dual(np.hanning(3000), 1021, 1024),
    "algorithm 1": lambda: wssus.design(small(subcarriers=1, step=2, pulse_length=6000), "sinr"),
}


@pytest.mark.parametrize("name", LONG_JOBS)
def test_the_core_asks_whether_to_stop_in_the_middle_of_a_job(name):
    asked = []

    def check():
        asked.append(None)
        if len(asked) == 10:
            raise TimeoutError

    def job():
        _core.stop_check.set(check)
        LONG_JOBS[name]()

    with ThreadPoolExecutor(1) as pool, pytest.raises(TimeoutError):
        pool.submit(job).result()


@pytest.mark.parametrize("own_pool", [False, True])
def test_leaving_a_sweep_stops_a_method_that_reports_no_progress(own_pool, monkeypatch):
    started, endings = threading.Event(), []

    def design(scenario, method):
        if scenario == small():
            assert started.wait(60)
            return wssus.design(scenario, method)
        started.set()
        try:
            return wssus.design(scenario, method)
        except Exception as error:
            endings.append(type(error).__name__)
            raise

    def interrupt(done, total):
        if done:
            raise KeyboardInterrupt

    monkeypatch.setattr("wssus._design.sweep.design", design)
    with ThreadPoolExecutor(2) as pool, pytest.raises(KeyboardInterrupt):
        wssus.sweep(
            [small(), standard(pulse_length=200000)],
            method="iota",
            progress=interrupt,
            **{"executor": pool} if own_pool else {"workers": 2},
        )
    assert endings == ["CancelledError"]


DAEMON = """
import threading, time, wssus
channel = wssus.Channel.standard("EVA", max_doppler=300)
scenario = wssus.Scenario(
    channel, sample_rate=7.68e6, subcarriers=512, step=640, pulse_length=8192, snr_db=30
)
def work(progress):
    while True:
        wssus.design(scenario, progress=progress)
        busy.set()
busy = threading.Event()
for progress in (None, lambda _: time.sleep(0.001)):
    threading.Thread(target=work, args=(progress,), daemon=True).start()
busy.wait()
time.sleep(0.01)
"""


def test_the_process_exits_cleanly_while_daemon_threads_design():
    for _ in range(3):
        done = subprocess.run([sys.executable, "-c", DAEMON], capture_output=True, check=False)
        assert (done.returncode, done.stderr) == (0, b"")
