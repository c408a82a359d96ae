"""The report's scalp maps, read back from their SVG, against MNE's `plot_topomap` of the same pools."""

import base64
import io
from xml.etree import ElementTree

import h5py
import matplotlib
import mne
import numpy as np
import pytest
from matplotlib import pyplot
from PIL import Image
from scipy.spatial import Delaunay, KDTree

matplotlib.use("Agg")
SVG, LINK = "{http://www.w3.org/2000/svg}", "{http://www.w3.org/1999/xlink}href"
HEAD_RADIUS_M = 0.095


def drawn_maps(figure, title):
    """Each map of a panel by its latency in ms: microvolts in rows from the front of the head."""
    panels = ElementTree.parse(figure).getroot().iterfind(f"{SVG}g/{SVG}svg")
    [panel] = (panel for panel in panels if panel.findtext(SVG + "title").endswith(title))
    texts = [text.text for text in panel.iter(SVG + "text")]
    [limit_uv] = (float(text.removesuffix(" µV")) for text in texts if text.endswith(" µV"))
    latencies = [int(text.removesuffix(" ms")) for text in texts if text.endswith(" ms")]
    files = (base64.b64decode(image.get(LINK).split(",")[1]) for image in panel.iter(SVG + "image"))
    # A pixel is a place in the palette, whose ends the colour bar shows.
    bar, *maps = (np.asarray(Image.open(io.BytesIO(file)), dtype=float) for file in files)
    return {ms: limit_uv * (2 * cells / bar.max() - 1) for ms, cells in zip(latencies, maps, strict=True)}


def difference(path):
    """Target minus non-target, by MNE, on the channels of which it knows the positions."""
    with h5py.File(path) as pool:
        times, labels = pool["times"][:], pool["labels"][:]
        info = mne.create_info(list(pool["channels"].asstr()), 1 / np.diff(times).mean(), "eeg")
        epochs = mne.EpochsArray(1e-6 * pool["epochs"][:].astype(float), info, tmin=times[0], verbose=False)
    montage = mne.channels.make_standard_montage("spherical_1005", head_size=HEAD_RADIUS_M)
    known = [name.lower() for name in montage.ch_names]
    epochs.pick([name for name in epochs.ch_names if name.lower() in known])
    epochs.set_montage(montage, match_case=False)
    return mne.combine_evoked([epochs[labels == 1].average(), epochs[labels == 0].average()], [1, -1])


def map_by_mne(evoked, ms, side):
    """MNE's map at the centres of our cells, and which of those lie between and near electrodes.

    Near is within 10% of the arc from nasion to inion. Further out, MNE's map shows its long, thin triangles.
    """
    [at] = evoked.time_as_index(ms / 1000, use_rounding=True)
    sphere = (0, 0, 0, HEAD_RADIUS_M)
    image, _ = mne.viz.plot_topomap(1e6 * evoked.data[:, at], evoked.info, sphere=sphere, res=256, show=False)
    pyplot.close("all")
    left, right, back, front = image.get_extent()
    centres = HEAD_RADIUS_M * ((2 * np.arange(side) + 1) / side - 1)
    x, y = np.meshgrid(centres, -centres)
    rows, columns = np.rint(255 * (y - back) / (front - back)), np.rint(255 * (x - left) / (right - left))
    values = np.asarray(image.get_array())[rows.astype(int), columns.astype(int)]
    places = mne.channels.layout._find_topomap_coords(evoked.info, picks=None, sphere=sphere)
    cells = np.stack([x, y], axis=-1)
    is_near = KDTree(places).query(cells)[0] < 0.2 * HEAD_RADIUS_M
    return values, is_near & (Delaunay(places).find_simplex(cells) >= 0)


def check(maps, evoked):
    """The two interpolate differently, and ours is read from colours, so they agree closely but not exactly."""
    assert 1 <= len(maps) <= 4
    colour_step_uv = np.diff(np.unique(list(maps.values()))).min()
    for ms, ours in maps.items():
        theirs, inside = map_by_mne(evoked, ms, len(ours))
        correlation = np.corrcoef(ours[inside], theirs[inside])[0, 1]
        error = np.sqrt(np.mean((ours - theirs)[inside] ** 2)) / colour_step_uv
        print(f"{ms} ms: r = {correlation:.4f}, RMS difference {error:.2f} colour steps")
        assert correlation > 0.97
        assert error < 1
        for turned in (np.fliplr(ours), np.flipud(ours)):
            assert np.corrcoef(turned[inside], theirs[inside])[0, 1] < correlation


def check_study(folder):
    differences = {path.stem: difference(path) for path in sorted((folder / "pools").glob("*.h5"))}
    average = mne.grand_average(list(differences.values()))
    check(drawn_maps(folder / "figures" / "all-channels.svg", "scalp maps"), average)
    subject, own = next(iter(differences.items()))
    check(drawn_maps(folder / "figures" / f"subject-{subject}.svg", "scalp maps"), own)
    return average


def test_simulated_maps_agree_with_mne_and_include_the_peak_of_the_field(oddball, tmp_path):
    oddball("simulate", "--headset", "biosemi", "--subjects", 2, "--stimuli", 120, "--out", tmp_path)
    oddball("preprocess", tmp_path / "study.toml", "--out", tmp_path)
    average = check_study(tmp_path)
    peak_ms = 1000 * average.times[np.linalg.norm(average.data, axis=0).argmax()]
    latencies = drawn_maps(tmp_path / "figures" / "all-channels.svg", "scalp maps")
    assert min(abs(ms - peak_ms) for ms in latencies) <= 0.5


@pytest.mark.parametrize("study", ["pictures", "speller"])
def test_real_maps_agree_with_mne(oddball, data, tmp_path, study):
    oddball("preprocess", data / study / "study.toml", "--out", tmp_path)
    check_study(tmp_path)
