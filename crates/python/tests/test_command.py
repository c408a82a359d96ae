"""Python and the command give the same results, and use each other's files."""

import json
import pickle
import shutil
from collections.abc import Callable
from pathlib import Path
from typing import Any

import mne
import numpy as np
import pandas as pd
import pytest

import oddball_eeg as ob

Command = Callable[..., str]


def read_table(path: Path) -> Any:
    table = pd.read_csv(path, float_precision="round_trip", dtype={"item": str, "choice": str})
    return table.assign(label=(table["label"] == "target").astype(int)) if "label" in table else table


def assert_equal(ours: Any, path: Path) -> None:
    pd.testing.assert_frame_equal(ours, read_table(path), check_exact=True, check_dtype=False)


@pytest.fixture(scope="module", params=["simulated", "unicorn"])
def study(request: pytest.FixtureRequest, oddball: Command, tmp_path_factory: pytest.TempPathFactory) -> Path:
    """A folder with a study file, and with the pools that the command makes of it."""
    if request.param == "simulated":
        return Path(request.getfixturevalue("simulated"))
    folder = tmp_path_factory.mktemp("unicorn")
    for file in (request.getfixturevalue("data") / "unicorn").iterdir():
        shutil.copyfile(file, folder / file.name)
    oddball("preprocess", folder / "study.toml", "--out", folder)
    return folder


def test_a_studys_pools_are_the_same_bytes(study: Path, tmp_path: Path) -> None:
    pools = ob.preprocess_study(study / "study.toml")
    assert len(pools) >= 3
    for pool in pools:
        pool.write(tmp_path / "ours.h5")
        assert (tmp_path / "ours.h5").read_bytes() == (study / "pools" / f"{pool.subject}.h5").read_bytes()


def test_a_path_and_a_raw_give_the_commands_pool(oddball: Command, data: Path, tmp_path: Path) -> None:
    folder = data / "unicorn"
    oddball("preprocess", folder / "study.toml", "--out", tmp_path, "--subject", "s02")
    expected = ob.Pool.read(tmp_path / "pools" / "s02.h5")
    assert (
        ob.preprocess(folder / "s02.edf", "target", "nontarget", headset=folder / "headset.toml") == expected
    )
    pool = ob.preprocess(mne.io.read_raw(folder / "s02.edf", verbose="error"), "target", "nontarget")
    np.testing.assert_allclose(pool.X, expected.X, atol=1e-3)
    np.testing.assert_allclose(pool.onsets, expected.onsets, atol=1e-6)
    assert (pool.subject, pool.channels, pool.y.tolist()) == ("s02", expected.channels, expected.y.tolist())


def test_the_curves_are_equal(oddball: Command, study: Path, tmp_path: Path) -> None:
    options = [
        "--algorithms",
        "astl,astl-plus",
        "--runs",
        2,
        "--max-labels",
        10,
        "--seed",
        3,
        "--held-out",
        0.25,
    ]
    oddball("evaluate", study / "pools", "--out", tmp_path, *options)
    pools = [ob.Pool.read(path) for path in sorted((study / "pools").glob("*.h5"), reverse=True)]
    curves = ob.evaluate(pools, ["astl", "astl-plus"], 2, max_labels=10, seed=3, held_out=0.25)
    assert_equal(curves, tmp_path / "curves.csv")


def test_the_choices_are_equal(oddball: Command, speller: ob.Pool, tmp_path: Path) -> None:
    speller.write(tmp_path / "s01.h5")
    options = ["--algorithms", "astl-plus", "--runs", 1, "--max-labels", 5, "--no-sources"]
    oddball("evaluate", tmp_path / "s01.h5", "--out", tmp_path, *options)
    curves, choices = ob.evaluate(speller, "astl-plus", 1, max_labels=5, no_sources=True, return_choices=True)
    assert_equal(curves, tmp_path / "curves.csv")
    assert_equal(choices, tmp_path / "choices.csv")


@pytest.mark.parametrize("algorithm", ["astl-plus", "astl"])
def test_scores_queries_and_models_are_equal(
    oddball: Command, study: Path, tmp_path: Path, algorithm: str
) -> None:
    first, *sources = sorted((study / "pools").glob("*.h5"))
    whole, session = ob.Pool.read(first), tmp_path / "session"
    pool = whole.replace(y=np.where(np.arange(len(whole)) < 30, whole.y, -1))
    pool.write(tmp_path / "new.h5")
    oddball(
        "calibrate",
        "start",
        session,
        "--target",
        tmp_path / "new.h5",
        "--algorithm",
        algorithm,
        "--sources",
        *sources,
    )
    ours = ob.Classifier(sources=sources[::-1], algorithm=algorithm).fit(pool)
    assert ours.query(5).tolist() == pd.read_csv(session / "queries.csv")["epoch"].tolist()
    assert ours.transduction_.tolist() == read_table(session / "predictions.csv")["label"].tolist()
    ours.save(tmp_path / "ours.json")
    assert (tmp_path / "ours.json").read_bytes() == (session / "model.json").read_bytes()

    oddball("predict", tmp_path / "ours.json", first, "--out", tmp_path / "scores.csv")
    expected, theirs = read_table(tmp_path / "scores.csv"), ob.Classifier.load(session / "model.json")
    np.testing.assert_array_equal(theirs.decision_function(whole), expected["score"])
    np.testing.assert_array_equal(theirs.predict(whole), expected["label"])
    if algorithm == "astl-plus":
        np.testing.assert_array_equal(theirs.predict_proba(whole)[:, 1], expected["probability"])


def test_both_take_turns_on_one_folder(oddball: Command, speller: ob.Pool, tmp_path: Path) -> None:
    folder = tmp_path / "session"
    speller.write(tmp_path / "s01.h5")
    oddball("calibrate", "start", folder, "--target", tmp_path / "s01.h5", "--ignore-labels")
    session = ob.Calibration.open(folder)
    first, second, third, *_ = session.query()
    assert session.answer({first: speller.y[first], second: "skip"}) == 2
    oddball("calibrate", "set", folder, third, speller.y[third])
    assert session.status() == json.loads(oddball("calibrate", "status", folder, "--json"))
    assert (session.status()["answered_items"], session.status()["skipped_items"]) == (2, 1)
    assert_equal(session.predictions(), folder / "predictions.csv")
    assert_equal(session.items(), folder / "items.csv")
    assert session.query().tolist() == pd.read_csv(folder / "queries.csv")["epoch"].tolist()
    assert session.classifier().predict(speller).sum() == 40
    assert pickle.loads(pickle.dumps(session)).undo() == [third]
    assert session.status()["answered_items"] == 1
    for epoch, label, message in [
        (240, "1", "no epoch 240"),
        (-1, "1", "0 or more"),
        (0, "maybe", '"maybe"'),
    ]:
        with pytest.raises(ValueError, match=message):
            session.answer(epoch, label)


def test_pools_in_memory_move_with_their_folder(
    oddball: Command, pools: list[ob.Pool], tmp_path: Path
) -> None:
    folder = tmp_path / "session"
    with pytest.raises(ValueError, match="needs a source"):
        ob.Calibration.start(folder, pools[0], algorithm="astl")
    assert not folder.exists()
    session = ob.Calibration.start(folder, pools[0], pools[1:], ignore_labels=True)
    session.answer([3, 4], [True, -1])
    files = sorted(folder.rglob("*"))
    with pytest.raises(ValueError, match="holds a calibration already"):
        ob.Calibration.start(folder, pools[1])
    assert sorted(folder.rglob("*")) == files
    status = session.status()
    assert json.loads(oddball("calibrate", "status", folder.rename(tmp_path / "moved"), "--json")) == status


def test_errors_have_the_commands_text(oddball: Command, tmp_path: Path) -> None:
    (tmp_path / "cut.h5").write_bytes(b"\x89HDF\r\n\x1a\n")
    with pytest.raises(ValueError) as caught:
        ob.Pool.read(tmp_path / "cut.h5")
    assert str(caught.value) == oddball("evaluate", tmp_path / "cut.h5", "--out", tmp_path, code=1)
    with pytest.raises(ValueError) as caught:
        ob.Calibration.open(tmp_path)
    assert str(caught.value) == oddball("calibrate", "status", tmp_path, code=1)
