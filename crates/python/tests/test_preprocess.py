"""Recordings and mne.io.Raw to pools."""

from collections.abc import Callable
from pathlib import Path
from typing import Any

import mne
import numpy as np
import pytest

import oddball_eeg as ob

RATE_HZ, FIRST_SAMPLE = 250, 12_345
SAMPLES = np.arange(500, 9500, 300)
CODES = np.where(np.arange(len(SAMPLES)) % 5 == 2, 2, 1)
EEG = ["Fz", "C3", "Cz", "C4", "Pz"]


def recording(stim: bool) -> Any:
    """It starts late, and has a peak on Pz 0.25 s after each target."""
    volts = 1e-6 * np.random.default_rng(0).normal(size=(7, 10_000))
    for sample in SAMPLES[CODES == 2]:
        volts[4] += 5e-5 * np.exp(-0.5 * ((np.arange(10_000) - sample) / RATE_HZ - 0.25) ** 2 / 0.03**2)
    volts[6] = 0
    if stim:
        volts[6, SAMPLES] = CODES
    info = mne.create_info([*EEG, "EOG", "STI 014"], RATE_HZ, ["eeg"] * 5 + ["eog", "stim"])
    return mne.io.RawArray(volts, info, first_samp=FIRST_SAMPLE, verbose="error")


def assert_is_aligned(pool: ob.Pool, skipped: int = 0) -> None:
    assert pool.channels == EEG
    assert pool.y.tolist() == (CODES[skipped:] == 2).tolist()
    assert pool.times[pool.X[pool.y == 1, 4].mean(0).argmax()] == 0.25


@pytest.mark.parametrize("date", [None, 1e9])
def test_annotations_count_from_the_first_sample(date: float | None) -> None:
    raw = recording(stim=False).set_meas_date(date)
    raw.set_annotations(mne.Annotations(SAMPLES / RATE_HZ, 0, ["rare" if c == 2 else "usual" for c in CODES]))
    pool = ob.preprocess(raw, "rare", "usual")
    assert_is_aligned(pool)
    np.testing.assert_allclose(pool.onsets, SAMPLES / RATE_HZ)
    assert_is_aligned(ob.preprocess(raw.crop(4), "rare", "usual"), skipped=2)


def test_a_stim_channel_and_an_array_of_events_agree() -> None:
    raw = recording(stim=True)
    before = raw.get_data()
    pool = ob.preprocess(raw, [2], [1], subject="s15")
    assert_is_aligned(pool)
    events = mne.find_events(raw, verbose="error")
    assert ob.preprocess(recording(stim=False), 2, 1, subject="s15", events=events) == pool
    np.testing.assert_array_equal(raw.get_data(), before)


def test_bad_spans_drop_epochs_and_bad_channels_are_repaired() -> None:
    raw = recording(stim=True).apply_function(lambda volts: volts * 1000, "C3")
    raw.info["bads"] = ["C3"]
    raw.set_annotations(mne.Annotations([SAMPLES[0] / RATE_HZ + 0.1], [0.1], ["BAD_blink"]))
    pool = ob.preprocess(raw, 2, 1)
    assert_is_aligned(pool, skipped=1)
    assert sum(pool.dropped.values()) == 1
    assert np.abs(pool.X[:, 1]).max() < 50


def test_settings_and_runs_reach_the_pool() -> None:
    runs = [recording(stim=True), recording(stim=True).apply_function(lambda volts: volts[::-1], "eeg")]
    pool = ob.preprocess(
        runs, 2, 1, rate_hz=100, epoch_s=(-0.1, 0.5), band_hz=np.array([1, 20]), reference=["EOG"]
    )
    assert (pool.shape, pool.tmin, len(set(pool.recordings))) == ((60, 5, 60), -0.1, 2)
    assert pool.provenance["settings"]["preprocess"]["reference"] == ["EOG"]


def test_the_extras_of_annotations_name_items() -> None:
    extras = [{"picture": f"p{at % 5}"} for at in range(len(SAMPLES))]
    raw = recording(stim=False)
    raw.set_annotations(mne.Annotations(SAMPLES / RATE_HZ, 0, CODES.astype(str), extras=extras))
    np.testing.assert_array_equal(
        ob.preprocess(raw, 2, 1, item="picture").items, [e["picture"] for e in extras]
    )


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"target": 7}, r"no marker matches target = \[7\]. It has 1 \(24 times\)"),
        ({"band_hz": (30, 1)}, r"band_hz = \[30, 1\]"),
        ({"band": (1, 30)}, "unknown field `band`, expected one of `band_hz`"),
        ({"channels": ["Oz"]}, "it has no channel Oz"),
        ({"stim_channel": "Status"}, "no stim_channel 'Status'"),
        ({"events": np.zeros((3, 2), int)}, r"shape \[events, 3\]"),
        ({"recordings": "missing.edf"}, "missing.edf: there is no such file"),
        ({"recordings": "missing.fif"}, "missing.fif: MNE cannot read it"),
        ({"recordings": np.zeros((2, 100))}, "give a path, an mne.io.Raw"),
    ],
)
def test_bad_input_is_named(options: dict[str, Any], message: str) -> None:
    with pytest.raises(ValueError, match=message):
        ob.preprocess(**{"recordings": recording(stim=True), "target": 2, "nontarget": 1, **options})


def test_a_fif_file_reaches_a_calibration(oddball: Callable[..., str], tmp_path: Path) -> None:
    recording(stim=True).save(tmp_path / "s15_raw.fif", verbose="error")
    pool = ob.preprocess(mne.io.read_raw_fif(tmp_path / "s15_raw.fif", verbose="error"), 2, 1, subject="s15")
    assert ob.preprocess(tmp_path / "s15_raw.fif", 2, 1, subject="s15") == pool
    session = ob.Calibration.start(tmp_path / "session", pool, ignore_labels=True)
    for _ in range(2):
        asked = session.query()
        session.answer(asked, pool.y[asked])
    assert session.labelled_pool().y.tolist() == pool.y.tolist()
    assert "10 of 30 epochs" in oddball("calibrate", "status", tmp_path / "session")


def test_a_bdf_file_gives_the_same_through_mne(data: Path) -> None:
    runs = sorted((data / "speller").glob("s06_run*.bdf"))
    ours = ob.preprocess(runs, 2, 1)
    theirs = ob.preprocess([mne.io.read_raw(run, verbose="error") for run in runs], 2, 1)
    np.testing.assert_allclose(theirs.X, ours.X, atol=1e-2)
    assert (theirs.y.tolist(), theirs.recordings.tolist()) == (ours.y.tolist(), ours.recordings.tolist())
