"""Pool files in both directions with h5py, and the manual's way into MNE."""

import csv
import json
import re
import runpy
import shutil
from pathlib import Path

import h5py
import numpy as np
import pytest

from reference import paper


def test_h5py_reads_the_documented_layout(simulated):
    with h5py.File(simulated / "pools" / "s01.h5") as pool:
        count = len(pool["labels"])
        assert (pool["epochs"].shape, pool["epochs"].dtype) == ((count, 14, 45), np.float32)
        assert (pool["reference"].shape, pool["reference"].dtype) == ((count, 45), np.float32)
        assert np.abs(pool["reference"][:].mean(1)).max() < 1e-3 < pool["reference"][:].std()
        assert (pool["labels"].dtype, set(pool["labels"][:])) == (np.int8, {0, 1})
        assert pool["channels"].asstr()[:2].tolist() == ["AF3", "F7"]
        assert np.array_equal(pool["times"], np.arange(45) / 64)
        assert set(pool["recording"].asstr()) == {"s01.edf"} and set(pool["origin"].asstr()) == {"marker"}
        assert np.array_equal(pool["marker"].asstr()[:] == "2", pool["labels"][:] == 1)
        assert count + len(pool["dropped/onset"]) == 120
        assert set(pool["dropped/reason"].asstr()) <= {"wrong response", "no response"}
        attributes = dict(pool.attrs)
    provenance = json.loads(attributes.pop("provenance"))
    assert attributes == {"format_version": 2, "subject": "s01", "headset": "emotiv", "sampling_rate": 64}
    assert provenance["simulated"] and provenance["inputs"][0]["file"] == "s01.edf"


def features(oddball, path, code=0):
    done = oddball("features", path, "--fit", path, "--out", path.parent, code=code)
    return done.stderr if code else list(csv.DictReader((path.parent / "s01.csv").open()))


@pytest.fixture
def copy(simulated, tmp_path):
    return Path(shutil.copy(simulated / "pools" / "s01.h5", tmp_path))


def replace(path, name, values, **options):
    with h5py.File(path, "r+") as pool:
        del pool[name]
        pool.create_dataset(name, data=values, **options)


def test_labels_edited_or_replaced_by_h5py_are_read(oddball, copy):
    with h5py.File(copy, "r+") as pool:
        pool["labels"][:3] = [1, -1, 0]
        count = len(pool["labels"])
    assert [row["label"] for row in features(oddball, copy)[:3]] == ["target", "", "nontarget"]
    for values in (np.full(count, 1), np.full(count, 1.0)):
        replace(copy, "labels", values, compression="gzip")
        assert {row["label"] for row in features(oddball, copy)} == {"target"}


def test_a_pool_made_by_h5py_alone_gives_the_reference_features(oddball, tmp_path):
    epochs = np.random.default_rng(0).normal(size=(60, 3, 16)).astype(np.float32)
    with h5py.File(tmp_path / "own.h5", "w") as pool:
        pool.attrs.update(format_version=1, subject="s01", headset="three", sampling_rate=64)
        pool.create_dataset("epochs", data=epochs.astype(">f8"), compression="gzip", shuffle=True)
        pool["labels"], pool["times"], pool["onset"] = np.zeros(60, "i1"), np.arange(16) / 64, np.arange(60)
        pool["channels"], pool["recording"] = np.array([b"Fz", b"Cz", b"Pz"]), ["a.edf"] * 60
        pool["marker"] = ["1"] * 60
    rows = features(oddball, tmp_path / "own.h5")
    found = np.array([[float(row[f"pc{k}"]) for k in range(1, 21)] for row in rows])
    assert np.allclose(found, paper.features([epochs.astype(float)], 0)[0], atol=1e-9)
    t = json.loads((tmp_path / "transform.json").read_text())
    by_hand = ((epochs.reshape(60, -1) - t["mean"]) @ np.transpose(t["components"]) - t["offset"]) / t[
        "range"
    ]
    assert np.allclose(found, by_hand, atol=1e-9)


@pytest.mark.parametrize(
    ("name", "change", "message"),
    [
        ("epochs", lambda old: old.astype(np.float16), "/epochs"),
        ("epochs", lambda old: np.where(old == old.max(), np.nan, old), "non-finite"),
        ("labels", lambda old: old[1:], "labels"),
        ("labels", lambda old: old + 2, "/labels[0]"),
    ],
)
def test_a_bad_edit_is_an_error(oddball, copy, name, change, message):
    with h5py.File(copy) as pool:
        old = pool[name][:]
    replace(copy, name, change(old))
    error = features(oddball, copy, code=1)
    assert message in error and "s01.h5" in error


def in_old_groups(path):
    """Rewrites a pool as h5py lays out a new file, which stores links in another way."""
    fresh = path.with_name("fresh.h5")
    with h5py.File(path) as old, h5py.File(fresh, "w") as new:
        new.attrs.update(old.attrs)
        for name in old:
            old.copy(name, new)
    fresh.replace(path)


@pytest.mark.parametrize("rewritten", [False, True])
@pytest.mark.parametrize("kind", ["soft", "external", "group"])
@pytest.mark.parametrize("name", ["origin", "item", "stim_file", "labels", "dropped/reason"])
def test_a_link_or_a_group_does_not_count_as_an_absent_dataset(oddball, copy, name, kind, rewritten):
    if rewritten:
        in_old_groups(copy)
    with h5py.File(copy, "r+") as pool:
        pool["elsewhere"] = ["predicted"] * len(pool["labels"])
        pool.pop(name, None)
        if kind == "group":
            pool.create_group(name)
        else:
            pool[name] = h5py.SoftLink("/elsewhere") if kind == "soft" else h5py.ExternalLink("o.h5", "/o")
    error = features(oddball, copy, code=1)
    assert f"/{name}" in error and "link" in error and "s01.h5" in error


@pytest.mark.parametrize("kind", ["virtual", "external storage"])
def test_labels_stored_in_another_file_are_not_read_as_zeros(oddball, copy, kind):
    with h5py.File(copy, "r+") as pool:
        labels = pool["labels"][:]
        pool.move("labels", "elsewhere")
        if kind == "virtual":
            layout = h5py.VirtualLayout(labels.shape, labels.dtype)
            layout[:] = h5py.VirtualSource(pool["elsewhere"])
            pool.create_virtual_dataset("labels", layout)
        else:
            pool.create_dataset("labels", data=labels, external=[(copy.with_suffix(".raw"), 0, len(labels))])
    assert "/labels" in features(oddball, copy, code=1)


@pytest.mark.parametrize("dtype", ["i1", ">i4", "u8", "f4", "f8", "S2"])
def test_markers_and_items_may_be_numbers(oddball, copy, dtype):
    with h5py.File(copy, "r+") as pool:
        codes = np.arange(len(pool["labels"])) % 12
        pool["item"] = codes.astype(dtype)
    replace(copy, "marker", codes.astype(dtype))
    oddball("export", copy, "--out", copy.parent)
    rows = list(csv.DictReader((copy.parent / "s01_events.tsv").open(), delimiter="\t"))
    assert [row["marker"] for row in rows] == [row["item"] for row in rows] == list(map(str, codes))


def test_h5py_reads_items_and_choices():
    with h5py.File(Path(__file__).parents[2] / "crates/pool/tests/pool/version2.h5") as pool:
        assert pool["item"].asstr()[:].tolist() == ["é", "7", "", ""]
        assert pool["choice"].asstr()[:].tolist() == ["first", "", "", ""]


@pytest.mark.parametrize("edits_both", [False, True])
def test_a_reference_that_no_longer_fits_the_epochs_is_set_aside(oddball, copy, edits_both):
    with h5py.File(copy, "r+") as pool:
        pool["epochs"][:] *= 2
        if edits_both:
            pool["reference"][:] *= 2
            del pool["reference"].attrs["epochs_checksum"]
    out = copy.parent / "out"
    oddball("evaluate", copy, "--out", out, "--no-sources", "--algorithms", "bl2", "--runs", 1)
    assert ("/reference is not used" in (out / "report.html").read_text()) != edits_both


def test_a_newer_pool_asks_for_an_upgrade(oddball, copy):
    with h5py.File(copy, "r+") as pool:
        pool.attrs["format_version"] = 3
    assert "Upgrade" in features(oddball, copy, code=1)


def test_the_manuals_mne_example_runs(simulated, tmp_path, monkeypatch):
    manual = (Path(__file__).parents[2] / "docs" / "pools.md").read_text()
    shutil.copytree(simulated / "pools", tmp_path / "results" / "pools")
    monkeypatch.chdir(tmp_path)
    Path("example.py").write_text(re.search(r"```python\n(.*?)```", manual, re.DOTALL)[1])
    names = runpy.run_path("example.py")
    with h5py.File("results/pools/s01.h5") as pool:
        expected = pool["epochs"][:][pool["labels"][:] == 1].mean(0)
    assert np.allclose(names["evoked"].data * 1e6, expected, atol=1e-4)


def test_mne_reads_an_export_as_the_manual_says(oddball, simulated, tmp_path, monkeypatch):
    manual = (Path(__file__).parents[2] / "docs" / "pools.md").read_text()
    monkeypatch.chdir(tmp_path)
    shutil.copy(simulated / "s01.edf", ".")
    oddball("export", simulated / "pools" / "s01.h5", "--out", "labels")
    example = re.findall(r"```python\n(.*?)```", manual, re.DOTALL)[1]
    Path("example.py").write_text(example.replace("s15", "s01"))
    found = runpy.run_path("example.py")
    # MNE's own reading of the marker channel has each stimulus's code at the exported sample.
    codes = np.round(found["raw"].get_data("MARKER")[0] * 1e6)[found["events"][:, 0]]
    assert len(codes) > 100
    assert np.array_equal(codes, np.where(found["events"][:, 2] == found["names"]["target"], 2, 1))
