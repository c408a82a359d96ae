"""Threads, signals and forks."""

import signal
import subprocess
import sys
from pathlib import Path

import pytest

pytestmark = pytest.mark.skipif(sys.platform == "win32", reason="needs signals and fork")
# Long enough for a slow machine. The evaluations below would take hours.
PATIENCE_S = 60


def run(code: str, pools: Path) -> str:
    header = f"import oddball_eeg as ob\npools = {str(pools)!r}\n"
    done = subprocess.run(
        [sys.executable, "-c", header + code], capture_output=True, timeout=PATIENCE_S, check=False
    )
    assert done.returncode == 0, done.stderr.decode()
    return done.stderr.decode()


def test_a_long_call_shows_progress_frees_the_gil_and_stops_on_ctrl_c(simulated: Path) -> None:
    # The other thread can send the signal only if the call has released the GIL.
    code = """
import os, signal, sys, threading
signal.signal(signal.SIGINT, signal.default_int_handler)
shown = threading.Event()
class Screen:
    def write(self, text):
        sys.__stderr__.write(text)
        if "left" in text:
            shown.set()
    def flush(self):
        pass
sys.stderr = Screen()
threading.Thread(target=lambda: shown.wait() and os.kill(os.getpid(), signal.SIGINT), daemon=True).start()
try:
    ob.evaluate(pools, "war", 100_000, progress=True)
    sys.exit("it was not interrupted")
except KeyboardInterrupt:
    assert len(ob.evaluate(pools, "war", 1, max_labels=5)["bca"]) == 6
"""
    assert "/300000" in run(code, simulated / "pools")


def test_a_calibration_goes_on_after_an_interrupt(simulated: Path, tmp_path: Path) -> None:
    code = f"""
from unittest.mock import patch
session = ob.Calibration.start({str(tmp_path)!r}, pools + "/s01.h5", ignore_labels=True)
try:
    with patch("oddball_eeg._progress.Observer.draw", side_effect=KeyboardInterrupt):
        session.status()
    raise SystemExit("it was not interrupted")
except KeyboardInterrupt:
    assert session.answer(3, 1) == 1
"""
    run(code, simulated / "pools")


def test_a_forked_process_can_work(simulated: Path, tmp_path: Path) -> None:
    code = f"""
import multiprocessing
session = ob.Calibration.start({str(tmp_path)!r}, pools + "/s01.h5", pools + "/s02.h5", ignore_labels=True)
def work():
    ob.Classifier(sources=pools + "/s02.h5").fit(ob.Pool.read(pools + "/s01.h5"))
    session.answer(session.query()[0], 0)
work()
child = multiprocessing.get_context("fork").Process(target=work, daemon=True)
child.start()
child.join({PATIENCE_S / 2})
assert child.exitcode == 0 and session.status()["answered"] == 2
"""
    run(code, simulated / "pools")


def test_the_command_stops_on_ctrl_c(simulated: Path, tmp_path: Path) -> None:
    oddball = [sys.executable, "-m", "oddball_eeg", "calibrate"]
    start = ["start", str(tmp_path), "--target", str(simulated / "pools" / "s01.h5"), "--ignore-labels"]
    subprocess.run([*oddball, *start], check=True, capture_output=True)
    # A shell starts background jobs with Ctrl-C ignored, and the server would inherit that.
    signal.signal(signal.SIGINT, signal.default_int_handler)
    with subprocess.Popen([*oddball, "serve", str(tmp_path), "--no-open"], stdout=subprocess.PIPE) as server:
        try:
            assert server.stdout and server.stdout.readline()
            server.send_signal(signal.SIGINT)
            assert server.wait(PATIENCE_S) == -signal.SIGINT
        finally:
            server.kill()
