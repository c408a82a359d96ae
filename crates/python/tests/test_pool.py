"""Pools to and from arrays, files and mne.Epochs."""

import pickle
from pathlib import Path
from typing import Any

import h5py
import mne
import numpy as np
import pandas as pd
import pytest
from scipy.signal import resample_poly

import oddball_eeg as ob

X = 10 * np.random.default_rng(0).normal(size=(6, 3, 16))
Y = [1, 0, 0, -1, 0, 1]


def test_a_file_holds_what_was_given(tmp_path: Path) -> None:
    pool = ob.Pool(
        X,
        Y,
        sfreq=32,
        tmin=-0.125,
        channels=["Fz", "Cz", "Pz"],
        subject="s1",
        items=np.array([1, 2, 2.0, None, "", 1]),
    )
    pool.write(tmp_path / "new" / "s1.h5")
    with h5py.File(tmp_path / "new" / "s1.h5") as file:
        np.testing.assert_array_equal(file["epochs"], X.astype(np.float32))
        np.testing.assert_array_equal(file["times"], np.arange(-4, 12) / 32)
        assert list(file["labels"]) == Y
        assert list(file["item"].asstr()) == ["1", "2", "2", "", "", "1"]
    assert ob.Pool.read(tmp_path / "new" / "s1.h5") == pool


def test_type_order_and_unit_change_nothing() -> None:
    values = X.astype(np.float32)
    expected = ob.Pool(values, Y, sfreq=32)
    strided = np.repeat(values, 2, axis=2)[:, :, ::2]
    for array in (
        np.asfortranarray(values),
        strided,
        values.astype(">f8"),
        values.astype(float) * 1e-6,
        list(values),
    ):
        assert ob.Pool(array, Y, sfreq=32) == expected
    assert ob.Pool(values.astype(float) / 1e3, Y, sfreq=32, unit="mV") == expected
    assert ob.Pool(values * 1e-6, Y, sfreq=32, unit="uV") != expected


def test_a_pool_survives_pickling_and_indexing(pools: list[ob.Pool]) -> None:
    pool = pools[0]
    assert pickle.loads(pickle.dumps(pool)) == pool
    assert pool.reference is not None
    targets = pool[pool.y == 1]
    np.testing.assert_array_equal(targets.X, pool.X[pool.y == 1])
    np.testing.assert_array_equal(targets.reference, pool.reference[pool.y == 1])
    assert pool[-2:] == pool[[len(pool) - 2, -1]]
    with pytest.raises(ValueError, match="read-only"):
        pool.X[0] = 0


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"X": X[0]}, r"shape \(3, 16\), but it must be \[epochs, channels, samples\]"),
        ({"X": X[:0]}, "at least one epoch"),
        ({"X": [X[0], X[1, :2]]}, "differ in shape"),
        ({"X": X.astype(str)}, "Give an array of float32 or float64"),
        ({"X": X + 1j}, "Complex"),
        ({"X": None}, "NoneType"),
        (
            {"X": np.where(X == X[2, 1, 5], np.nan, X)},
            r"epoch 2 has a non-finite sample \(NaN\) on channel ch2",
        ),
        ({"X": X * 1e300}, "non-finite"),
        ({"X": np.ma.masked_greater(X, 5)}, "masked"),
        ({"y": Y[1:]}, "there are 6 epochs"),
        ({"y": [1, 2, 1, 1, 1, 2]}, "does not say which is the target"),
        ({"y": [0, 1, 2, 0, 1, 2]}, "Only binary"),
        ({"y": [0, 1, np.nan, 0, 1, 0]}, "Write -1"),
        ({"y": list("abaaab"), "target": "c"}, "target = 'c', but y holds 'a'"),
        ({"sfreq": 0}, "above 0"),
        ({"channels": ["Cz", "Pz"]}, "3 channels, but there are 2 names"),
        ({"channels": ["Cz", "Pz", "Cz"]}, "Cz is listed twice"),
        ({"origins": ["guess"] * 6}, "Give marker, answered or predicted"),
        ({"unit": "nV"}, "unit = 'nV'"),
    ],
)
def test_bad_input_is_named(changes: dict[str, Any], message: str) -> None:
    with pytest.raises(ValueError, match=message):
        ob.Pool(**{"X": X, "y": Y, "sfreq": 32, **changes})


def mne_epochs() -> Any:
    info = mne.create_info(["Fz", "EOG", "Cz", "Pz", "STI"], 100, ["eeg", "eog", "eeg", "eeg", "stim"])
    info["bads"] = ["Cz"]
    events = np.column_stack([np.arange(1, 7) * 150, np.zeros(6, int), [1, 2, 3, 1, 4, 2]])
    names = {"standard": 1, "oddball/left": 2, "oddball/right": 3, "button": 4}
    metadata = pd.DataFrame({"picture": ["a", "b", "c", "a", None, "b"], "block": [1, 1, 2, 2, 2, 3]})
    volts = 1e-5 * np.random.default_rng(1).normal(size=(6, 5, 40))
    return mne.EpochsArray(volts, info, events, -0.1, names, metadata=metadata, verbose="error")


def test_from_mne_takes_the_good_eeg_and_the_named_events() -> None:
    epochs = mne_epochs()
    with pytest.warns(ob.OddballWarning) as caught:
        pool = ob.Pool.from_mne(epochs, "oddball", "standard", subject="s15", item="picture", choice="block")
    assert ["Cz" in str(caught[0].message), "button" in str(caught[1].message)] == [True, True]
    assert caught[0].filename == __file__
    kept = [0, 1, 2, 3, 5]
    np.testing.assert_allclose(pool.X, epochs.get_data(["Fz", "Pz"])[kept] * 1e6, rtol=1e-6)
    np.testing.assert_allclose(pool.times, epochs.times)
    np.testing.assert_array_equal(pool.items, ["a", "b", "c", "a", "b"])
    np.testing.assert_array_equal(pool.choices, ["1", "1", "2", "2", "3"])
    assert pool.y.tolist() == [0, 1, 1, 0, 1]
    assert pool.markers[2] == "oddball/right"

    pool = ob.Pool.from_mne(epochs.resample(50), 2, unlabeled="button", bad_channels="keep")
    assert (pool.y.tolist(), pool.channels, pool.sfreq) == ([0, 1, 0, 0, -1, 1], ["Fz", "Cz", "Pz"], 50)
    assert pool.onsets.tolist() == [1.5, 3, 4.5, 6, 7.5, 9]


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"target": "rare"}, r"no event matches target = 'rare'. The epochs have 'standard' \(1\)"),
        ({"target": "oddball", "nontarget": "left"}, "'oddball/left' is in two"),
        ({"target": "oddball", "item": "image"}, "Choose from marker, picture, block"),
    ],
)
def test_from_mne_refuses_what_the_epochs_lack(options: dict[str, Any], message: str) -> None:
    with pytest.raises(ValueError, match=message):
        ob.Pool.from_mne(mne_epochs(), bad_channels="keep", **options)


def test_to_mne_and_back_keeps_everything() -> None:
    pool = ob.Pool(
        X,
        Y,
        sfreq=32,
        tmin=-0.125,
        channels=["C3", "PZ", "X9"],
        subject="s1",
        items=list("abbcda"),
        origins=["answered", "marker", "predicted", "marker", "marker", "predicted"],
        recordings=["a.edf"] * 3 + ["b.edf"] * 3,
        onsets=[1, 2, 2.001, 1, 2, 3],
    )
    epochs = pool.to_mne()
    np.testing.assert_allclose(epochs["target"].get_data(), X[[0, 5]] * 1e-6, rtol=1e-6)
    assert epochs.metadata["origin"].tolist() == pool.origins.tolist()
    assert (np.diff(epochs.events[:, 0]) > 0).all()
    ours = epochs.get_montage().get_positions()["ch_pos"]
    theirs = mne.channels.make_standard_montage("spherical_1005").get_positions()["ch_pos"]
    np.testing.assert_allclose([ours["C3"], ours["PZ"]], [theirs["C3"], theirs["Pz"]], atol=1e-3)
    assert ob.Pool.from_mne(epochs) == pool


def test_resampling_agrees_with_scipy() -> None:
    values = 10 * np.random.default_rng(2).normal(size=(2, 2, 250))
    for sfreq, up, down in ((64, 32, 125), (500, 2, 1)):
        expected = resample_poly(values, up, down, axis=2, padtype="symmetric")
        np.testing.assert_allclose(ob.Pool(values, sfreq=250).resample(sfreq).X, expected, atol=0.03)


def test_harmonize_gives_the_lowest_rate_and_the_shared_window() -> None:
    def waves(sfreq: float, tmin: float, samples: int, hum: float) -> ob.Pool:
        times = tmin + np.arange(samples) / sfreq
        signal = 10 * np.sin(2 * np.pi * 4 * times) + hum * np.sin(2 * np.pi * 60 * times)
        return ob.Pool(signal[None, None], sfreq=sfreq, tmin=tmin)

    slow, fast = ob.harmonize([waves(64, 0, 64, hum=0), waves(250, -0.2, 250, hum=10)])
    assert (slow.sfreq, slow.tmin, slow.shape) == (fast.sfreq, fast.tmin, fast.shape) == (64, 0, (1, 1, 51))
    np.testing.assert_array_equal(slow.X, waves(64, 0, 51, hum=0).X)
    np.testing.assert_allclose(fast.X[..., :-8], slow.X[..., :-8], atol=0.1)
    with pytest.raises(ValueError, match="cannot be extended"):
        slow.resample(tmax=2)


def test_a_cropped_pool_equals_one_made_with_that_window(simulated: Path, pools: list[ob.Pool]) -> None:
    study = (simulated / "study.toml").read_text()
    (simulated / "short.toml").write_text(study + "\n[preprocess]\nepoch_s = [0.0, 0.5]\n")
    made, cropped = ob.preprocess_study(simulated / "short.toml", ["s01"])[0], pools[0].resample(tmax=0.5)
    np.testing.assert_allclose(cropped.X, made.X, atol=1e-2)
    assert cropped.provenance["settings"] == made.provenance["settings"]
