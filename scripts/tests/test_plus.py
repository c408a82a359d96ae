"""astl-plus against its NumPy version: the scores, the interval and the first queries.

Rust holds the epochs in single precision, so the two agree to a small part of the scores' spread.
"""

import shutil

import h5py
import numpy as np
import pytest

from reference import plus
from reference.trace import trace


def assert_same(binary, new, sources, labels=5, repeats=None):
    pool = plus.read_pool(new, with_items=repeats is not None)
    learner = plus.Learner(pool, [plus.read_pool(source, repeats is not None) for source in sources])
    held_out = list(range(0, len(pool.labels), 3))
    [stages] = trace(binary, new, sources, labels, [held_out], then_all=True, repeats=repeats)
    expected = [learner.update(np.where(stage.answered, pool.labels, -1)) for stage in stages]
    for stage, reference in zip(stages, expected, strict=True):
        assert abs(stage.scores - reference.scores).max() < 0.01 * reference.scores.std()
        low, high = stage.interval
        assert np.allclose([low, stage.estimate, high], reference.accuracy, atol=0.002)
    if repeats is None:
        expected[0].distances[held_out] = np.inf
        assert stages[1].answered[np.argsort(expected[0].distances)[:5]].all()


@pytest.fixture
def pools(simulated, tmp_path):
    return sorted(shutil.copytree(simulated / "pools", tmp_path / "pools").glob("*.h5"))


def test_with_sources(binary, pools):
    assert_same(binary, pools[0], pools[1:], labels=20)


def test_without_sources(binary, pools):
    assert_same(binary, pools[0], [], labels=20)


def test_with_sources_of_another_headset(oddball, binary, pools, tmp_path):
    other = tmp_path / "other"
    oddball("simulate", "--headset", "abm", "--subjects", 2, "--stimuli", 120, "--seed", 7, "--out", other)
    oddball("preprocess", other / "study.toml", "--out", other)
    assert_same(binary, pools[0], sorted((other / "pools").glob("*.h5")))


@pytest.mark.parametrize("choices", [True, False])
def test_with_items_and_an_unlabelled_source(oddball, binary, tmp_path, choices):
    options = "--headset", "abm", "--subjects", 3, "--stimuli", 360, "--repeats", 5, "--choices", 6
    oddball("simulate", *options[: None if choices else -2], "--out", tmp_path)
    oddball("preprocess", tmp_path / "study.toml", "--out", tmp_path)
    new, *sources = sorted((tmp_path / "pools").glob("*.h5"))
    with h5py.File(sources[0], "r+") as pool:
        pool["labels"][:] = -1
    assert_same(binary, new, sources, repeats=99)


def test_on_real_eeg(binary, data):
    new, *sources = sorted((data / "errors").glob("*.h5"))
    assert_same(binary, new, sources, labels=50)
