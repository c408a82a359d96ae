"""Fixtures for the tests of the installed package.

ODDBALL_BIN names the command that Python is compared with, by default the wheel's own. ODDBALL_TEST_DATA names
the folder of real recordings.
"""

import os
import subprocess
import sys
from collections.abc import Callable
from pathlib import Path

import numpy as np
import pytest

import oddball_eeg as ob


@pytest.fixture(scope="session")
def oddball() -> Callable[..., str]:
    """Runs the command, and returns its output. With ``code=1`` it returns the text of the error."""
    program = (
        [os.environ["ODDBALL_BIN"]] if "ODDBALL_BIN" in os.environ else [sys.executable, "-m", "oddball_eeg"]
    )

    def run(*arguments: object, code: int = 0) -> str:
        done = subprocess.run([*program, *map(str, arguments)], capture_output=True, text=True, check=False)
        assert done.returncode == code, done.stderr
        return done.stderr.partition("error: ")[2].strip() if code else done.stdout

    return run


@pytest.fixture(scope="session")
def data() -> Path:
    if "ODDBALL_TEST_DATA" not in os.environ:
        pytest.skip("needs ODDBALL_TEST_DATA")
    return Path(os.environ["ODDBALL_TEST_DATA"]).resolve()


@pytest.fixture(scope="session")
def simulated(oddball: Callable[..., str], tmp_path_factory: pytest.TempPathFactory) -> Path:
    """A folder with a small simulated study, and its pools under ``pools``."""
    folder = tmp_path_factory.mktemp("simulated")
    oddball("simulate", "--headset", "emotiv", "--subjects", 3, "--stimuli", 300, "--out", folder)
    oddball("preprocess", folder / "study.toml", "--out", folder)
    return folder


@pytest.fixture(scope="session")
def pools(simulated: Path) -> list[ob.Pool]:
    return [ob.Pool.read(path) for path in sorted((simulated / "pools").glob("*.h5"))]


@pytest.fixture(scope="session")
def speller() -> ob.Pool:
    """Eight choices among six items, each shown five times, with a bump after the targets."""

    rng = np.random.default_rng(0)
    choices = np.repeat(np.arange(8), 30)
    items = np.concatenate([rng.permutation(6) for _ in range(40)])
    y = items == rng.integers(6, size=8)[choices]
    bump = (
        8 * np.exp(-0.5 * ((np.arange(45) / 64 - 0.35) / 0.06) ** 2) * np.array([0.3, 1, 0.8, -0.2])[:, None]
    )
    X = 10 * rng.normal(size=(240, 4, 45)) + y[:, None, None] * bump
    channels = ["Fz", "Cz", "Pz", "Oz"]
    return ob.Pool(X, y, sfreq=64, channels=channels, subject="s01", items=items, choices=choices)
