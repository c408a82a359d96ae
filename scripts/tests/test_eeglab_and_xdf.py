"""The real EEGLAB and XDF samples against MNE and pyxdf, and epochs that MNE has exported."""

import json

import h5py
import mne
import numpy as np
import pytest
import pyxdf
import xdf_writer


def inspected(oddball, path):
    return json.loads(oddball("inspect", path, "--json").stdout)


def assert_same_signals(found, x):
    """Compares each channel that is a voltage with its row of `x`, in microvolts."""
    assert (len(found["channels"]), found["samples"]) == x.shape
    voltages = [at for at, channel in enumerate(found["channels"]) if channel["mean_uv"] is not None]
    assert len(voltages) >= min(len(x), 8)
    for key, expected in (("mean_uv", x.mean(1)), ("std_uv", x.std(1))):
        ours = [found["channels"][at][key] for at in voltages]
        np.testing.assert_allclose(ours, expected[voltages], rtol=1e-6, atol=1e-6)


def assert_same_events(found, expected):
    """`expected` has a label and a sample for each event. Each of ours must be within a sample."""
    ours, expected = sorted((event["label"], event["sample"]) for event in found["events"]), sorted(expected)
    assert [label for label, _ in ours] == [label for label, _ in expected]
    assert max(abs(a[1] - b[1]) for a, b in zip(ours, expected, strict=True)) <= 1


@pytest.mark.parametrize("name", ["v5_single", "v73_single", "derived_with_fdt"])
def test_continuous_eeglab_files_are_read_as_by_mne(oddball, data, name):
    path = data / "formats" / "eeglab" / f"{name}.set"
    found, raw = inspected(oddball, path), mne.io.read_raw_eeglab(path, verbose="error")
    assert [channel["label"] for channel in found["channels"]] == raw.ch_names
    assert found["sampling_rate"] == raw.info["sfreq"]
    assert_same_signals(found, raw.get_data() * 1e6)
    marks = raw.annotations
    assert_same_events(found, zip(marks.description, marks.onset * raw.info["sfreq"], strict=True))


@pytest.mark.parametrize("name", ["v73_epoched", "derived_v5_epoched"])
def test_epoched_eeglab_files_are_read_as_by_mne(oddball, data, name):
    path = data / "formats" / "eeglab" / f"{name}.set"
    found, epochs = inspected(oddball, path), mne.read_epochs_eeglab(path, verbose="error")
    assert found["epoch_s"][0] == epochs.tmin
    assert found["boundaries"] == [k * len(epochs.times) for k in range(1, len(epochs))]
    assert_same_signals(found, np.hstack(epochs.get_data()) * 1e6)
    labels = {code: float(label) for label, code in epochs.event_id.items()}
    found["events"] = [event | {"label": float(event["label"])} for event in found["events"]]
    assert_same_events(found, [(labels[code], sample) for sample, _, code in epochs.events])


@pytest.mark.parametrize("name", ["gusbamp_markers", "unicorn_markers", "clock_resets", "minimal"])
def test_xdf_files_are_read_as_by_pyxdf(oddball, data, name):
    path = data / "formats" / "xdf" / f"{name}.xdf"
    found, (streams, _) = inspected(oddball, path), pyxdf.load_xdf(path)
    (eeg,) = (stream for stream in streams if stream["info"]["name"] == [found["stream"]])
    assert_same_signals(found, eeg["time_series"].T.astype(float))
    stamps, step = eeg["time_stamps"], 1 / eeg["info"]["effective_srate"]
    markers = [
        (str(values[0]).strip(), abs(stamps - stamp))
        for stream in streams
        if stream is not eeg
        for values, stamp in zip(stream["time_series"], stream["time_stamps"], strict=True)
    ]
    # A marker from before, after or between the stretches of EEG has no sample.
    placed = [(label, distances.argmin()) for label, distances in markers if distances.min() < 0.51 * step]
    assert_same_events(found, placed)


def test_epochs_that_mne_exports_give_one_epoch_each(oddball, simulated, tmp_path):
    raw = mne.io.read_raw(simulated / "s01.edf", preload=True, verbose="error")
    codes = np.round(raw.get_data("MARKER")[0] * 1e6).astype(int)
    at = np.flatnonzero((codes == 1) | (codes == 2))
    # MNE exports these beside the epochs' own events, at their times in the continuous recording.
    raw.set_annotations(mne.Annotations(at / raw.info["sfreq"], 0, codes[at].astype(str)))
    events = np.column_stack([at, 0 * at, codes[at]])
    epochs = mne.Epochs(raw, events, tmin=-1, tmax=2, baseline=None, verbose="error")
    epochs.export(tmp_path / "cut.set", verbose="error")
    study = "headset = 'emotiv'\n[events]\ntarget = [2]\nnontarget = [1]\n"
    study += "[[subjects]]\nid = 'a'\nrecordings = ['cut.set']\n"
    (tmp_path / "study.toml").write_text(study)
    oddball("preprocess", tmp_path / "study.toml", "--out", tmp_path)
    with h5py.File(tmp_path / "pools" / "a.h5") as pool:
        assert np.array_equal(pool["labels"][:], epochs.events[:, 2] == 2)

    (tmp_path / "study.toml").write_text(study + "[preprocess]\nepoch_s = [0, 2.5]\n")
    refused = oddball("preprocess", tmp_path / "study.toml", "--out", tmp_path, code=1)
    assert "already cut into epochs from -1.000 to 2.008 s" in refused.stderr


def test_a_study_or_the_command_names_one_of_two_eeg_streams(oddball, tmp_path):
    times = np.arange(30 * 128) / 128
    parts = [xdf_writer.start(), xdf_writer.header(3, "Task")]
    for number, name in enumerate(["Left", "Right"], 1):
        wave = 10 * number * np.sin(2 * np.pi * 10 * times)
        parts.append(xdf_writer.header(number, name, 128, ["Cz", "Pz"]))
        parts.append(xdf_writer.samples(number, times, np.vstack([wave, -wave])))
    parts += [xdf_writer.marker(3, s, "standard" if s % 5 else "target") for s in range(5, 25)]
    (tmp_path / "pair.xdf").write_bytes(b"".join(parts))

    def run(*arguments, **options):
        return oddball(*arguments, cwd=tmp_path, **options)

    def amplitude(subject, *arguments):
        run("preprocess", "study.toml", "--out", "out", *arguments)
        with h5py.File(tmp_path / "out" / "pools" / f"{subject}.h5") as pool:
            return round(pool["epochs"][:].std() * 2**0.5)

    assert '"Left" (number 1' in run("inspect", "pair.xdf", code=1).stderr
    assert "Stream: Right" in run("inspect", "pair.xdf", "--stream", 2).stdout
    run("init", "pair.xdf", "--stream", "Left", "--out", "study.toml")
    assert [amplitude("pair"), amplitude("pair", "--stream", "Right")] == [10, 20]
    with open(tmp_path / "study.toml", "a") as study:
        study.write("[[subjects]]\nid = 'partner'\nrecordings = ['pair.xdf']\nstream = 2\n")
    assert [amplitude("pair"), amplitude("partner")] == [10, 20]
