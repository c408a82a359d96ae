"""Pools against MNE and SciPy."""

from fractions import Fraction

import h5py
import mne
import numpy as np
import pytest
from scipy import signal

from reference import paper

CHANNELS = ["Fz", "Cz", "Pz", "Oz", "P3", "P4", "C3", "C4", "T7", "T8", "O1"]
ONSETS_S = np.arange(8, 31, 1.37)


def relative_rms(found, expected):
    return np.sqrt(((found - expected) ** 2).mean() / (expected**2).mean())


@pytest.mark.parametrize("study", ["speller/study", "speller/study-with-faults", "unicorn/study"])
def test_real_pools_match_the_reference(oddball, data, tmp_path, study):
    oddball("preprocess", data / f"{study}.toml", "--out", tmp_path)
    for subject, (epochs, labels) in paper.pools_of(data / f"{study}.toml").items():
        with h5py.File(tmp_path / "pools" / f"{subject}.h5") as pool:
            assert pool["labels"][:].tolist() == (labels > 0).astype(int).tolist()
            error = relative_rms(pool["epochs"][:], epochs)
            print(study, subject, f"{error:.1e}")
            assert error < 0.01


def noise(rate):
    rng = np.random.default_rng(0)
    shape = len(CHANNELS), int(40 * rate)
    return signal.lfilter([10], [1, -0.9], rng.normal(size=shape)) + rng.uniform(-2e4, 2e4, (shape[0], 1))


def ours(oddball, folder, x, rate, settings, top=""):
    """The pool of a CSV recording of `x`, and the samples of its markers."""
    marker = np.zeros(x.shape[1])
    samples = np.round(ONSETS_S * rate).astype(int)
    marker[samples] = 1
    header = ",".join([*CHANNELS, "Marker"])
    np.savetxt(folder / "run.csv", np.c_[x.T, marker], "%.5f", ",", header=header, comments="")
    (folder / "headset.toml").write_text(f'name = "h"\nchannels = {CHANNELS}\nrate_hz = {rate}\nunit = "uV"')
    (folder / "study.toml").write_text(
        f'headset = "headset.toml"\n{top}\n[events]\nunlabeled = [1]\n[preprocess]\n{settings}\n'
        '[[subjects]]\nid = "a"\nrecordings = ["run.csv"]'
    )
    oddball("preprocess", folder / "study.toml", "--out", folder)
    with h5py.File(folder / "pools" / "a.h5") as pool:
        return pool["epochs"][:], samples


def cut(x, rate, samples, new_rate=64, span=(0, 45)):
    ratio = Fraction(new_rate) / Fraction(str(rate))
    x = signal.resample_poly(x, ratio.numerator, ratio.denominator, axis=1)
    return np.stack([x[:, round(int(s) * ratio) + np.arange(*span)] for s in samples])


RAW = 'reference = "none"\nbaseline = "none"\n'


@pytest.mark.parametrize("rate", [128, 200, 250, 256.5, 500, 1000, 2048])
def test_any_rate_matches_mne_and_resample_poly(oddball, tmp_path, rate):
    x = noise(rate)
    epochs, samples = ours(oddball, tmp_path, x, rate, RAW)
    expected = cut(mne.filter.filter_data(x, rate, 1, 50, verbose="error"), rate, samples)
    assert relative_rms(epochs, expected) < 1e-3


@pytest.mark.parametrize(("rate", "new_rate"), [(100, 100), (100, 128), (64, 128), (500, 100)])
def test_other_bands_rates_and_windows(oddball, tmp_path, rate, new_rate):
    x = noise(rate)
    settings = f"band_hz = [0.5, 20]\nrate_hz = {new_rate}\nepoch_s = [-0.25, 0.5]\nbaseline = [-0.25, 0]\n"
    epochs, samples = ours(oddball, tmp_path, x, rate, settings + 'reference = ["T7", "T8"]')
    x = mne.filter.filter_data(x, rate, 0.5, 20, verbose="error")
    expected = cut(x - x[8:10].mean(0), rate, samples, new_rate, (-new_rate // 4, new_rate // 2))
    assert relative_rms(epochs, expected - expected[..., : new_rate // 4].mean(2, keepdims=True)) < 2e-3


@pytest.mark.parametrize(("rate", "mains"), [(256, 50), (128, 60), (125, 60)])
def test_butterworth_and_notch_match_sosfiltfilt(oddball, tmp_path, rate, mains):
    x = noise(rate) + 300 * np.sin(2 * np.pi * (mains - 0.1) * np.arange(40 * rate) / rate)
    settings = RAW + f'filter = "butterworth"\nband_hz = [1, 61]\nnotch_hz = {mains}\nrate_hz = {rate}'
    epochs, samples = ours(oddball, tmp_path, x, rate, settings)
    edges = [signal.butter(4, hz, kind, fs=rate, output="sos") for hz, kind in ((1, "high"), (61, "low"))]
    sections = np.vstack([*edges, signal.tf2sos(*signal.iirnotch(mains, 30, fs=rate))])
    expected = cut(signal.sosfiltfilt(sections, x), rate, samples, rate, (0, round(0.7 * rate)))
    assert relative_rms(epochs, expected) < 1e-4


def test_a_repaired_channel_is_close_to_mnes(oddball, tmp_path):
    info = mne.create_info(CHANNELS, 128, "eeg").set_montage("spherical_1010")
    places = np.array([channel["loc"][:3] for channel in info["chs"]]) * 10
    x = noise(128)[0] + places @ noise(128)[1:4]
    x[2] = 50 * noise(128)[5]
    repaired, samples = ours(oddball, tmp_path, x, 128, RAW, top='bad_channels = ["Pz"]')
    info["bads"] = ["Pz"]
    raw = mne.io.RawArray(x, info, verbose="error").interpolate_bads(origin=(0, 0, 0), verbose="error")
    expected = cut(mne.filter.filter_data(raw.get_data(), 128, 1, 50, verbose="error"), 128, samples)
    assert relative_rms(repaired[:, 2], expected[:, 2]) < 0.01
