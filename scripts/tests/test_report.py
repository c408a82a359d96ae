"""The report in a real browser."""

import csv
import shutil
from xml.etree import ElementTree

import h5py
import numpy as np
import pytest
from PIL import Image
from playwright.sync_api import expect

QUICK = ["--runs", 2, "--max-labels", 10]
SVG = "{http://www.w3.org/2000/svg}"

# Text that leaves its panel or runs into other text.
COLLISIONS = """() => [...document.querySelectorAll('svg')].flatMap(svg => {
  const frame = svg.getBoundingClientRect();
  const boxes = [...svg.querySelectorAll('text')].map(t => [t.textContent.trim(), t.getBoundingClientRect()]);
  const shared = (a, b, from, to) => Math.min(a[to], b[to]) - Math.max(a[from], b[from]);
  return boxes.flatMap(([text, a], at) => {
    const slack = 0.25 * Math.min(a.width, a.height);
    const hit = boxes.slice(0, at).find(([, b]) =>
      shared(a, b, 'left', 'right') > slack && shared(a, b, 'top', 'bottom') > slack);
    const leaves = shared(a, frame, 'left', 'right') < a.width - slack
      || shared(a, frame, 'top', 'bottom') < a.height - slack;
    return hit || leaves ? [[svg.firstElementChild.textContent, text, hit ? hit[0] : 'the edge']] : [];
  });
})"""


def visit(page, path):
    """Opens a report wide and narrow, checks what must hold of every one, and returns its text."""
    events = []
    page.on("console", lambda message: events.append(message.text))
    page.on("pageerror", lambda error: events.append(str(error)))
    page.on("request", lambda r: r.url == path.as_uri() or r.url.startswith("data:") or events.append(r.url))
    page.goto(path.as_uri())
    page.evaluate("document.querySelectorAll('.fold').forEach(fold => fold.open = true)")
    for width in (1280, 360):
        page.set_viewport_size({"width": width, "height": 800})
        assert page.evaluate("document.documentElement.scrollWidth") <= width
        assert page.evaluate(COLLISIONS) == []
    assert events == []
    assert page.locator("script").count() == 0
    assert page.locator("svg").count() > 0
    return page.inner_text("body")


def edited(simulated, folder, edit):
    """A copy of the simulated pools, each of which `edit` has changed."""
    shutil.copytree(simulated / "pools", folder)
    for at, path in enumerate(sorted(folder.glob("*.h5"))):
        with h5py.File(path, "r+") as pool:
            edit(at, pool)
    return folder


def test_an_evaluation_alone_and_beside_unevaluated_data(oddball, simulated, page, tmp_path):
    oddball("evaluate", simulated / "pools", "--out", tmp_path / "a", *QUICK)
    text = visit(page, tmp_path / "a" / "report.html")
    assert text.index("Simulated data") < text.index("did best") < text.index("Figure 1")
    for label in ("BCA (%)", "Time from stimulus (ms)", "Amplitude (µV)", "Frequency (Hz)", "seed 0"):
        assert label in text

    oddball("report", tmp_path / "a", simulated, "--out", tmp_path / "both")
    assert "Nothing has been evaluated" in visit(page, tmp_path / "both" / "report.html")


def test_an_algorithm_keeps_its_colour_whatever_its_company(oddball, simulated, tmp_path):
    def last_colour(algorithms):
        oddball("evaluate", simulated / "pools", "--out", tmp_path, "--algorithms", algorithms, *QUICK)
        figure = ElementTree.parse(tmp_path / "figures" / "learning-curves.svg")
        return [path.get("stroke") for path in figure.iter(SVG + "path") if path.get("stroke")][-1]

    assert last_colour("astl") == last_colour("bl2,war,astl") != last_colour("war")


def test_many_subjects_fold_away_behind_an_index_led_by_the_faulty(oddball, page, tmp_path):
    oddball("simulate", "--headset", "emotiv", "--subjects", 40, "--stimuli", 60, "--out", tmp_path)
    oddball("preprocess", tmp_path / "study.toml", "--out", tmp_path)
    with h5py.File(tmp_path / "pools" / "s31.h5", "r+") as pool:
        pool["epochs"][...] *= np.float32(1000)
    options = ["--algorithms", "war", "--runs", 1, "--max-labels", 5]
    oddball("evaluate", tmp_path / "pools", "--out", tmp_path, *options)
    page.set_viewport_size({"width": 1280, "height": 800})
    page.goto((tmp_path / "report.html").as_uri())
    assert page.evaluate("document.documentElement.scrollHeight") < 12_000
    links = page.locator("tbody a")
    assert links.count() == 40 and links.first.text_content() == "s31"
    assert not links.last.is_visible()
    page.get_by_text("The index of the other").click()
    figure = page.get_by_role("img", name=f"{links.last.text_content()}: scalp maps", include_hidden=True)
    assert not figure.is_visible()
    links.last.click()
    expect(figure).to_be_in_viewport()


def test_users_text_stays_text(oddball, simulated, page, tmp_path):
    ids = ["<script>a()", "=1+1", "\"'&</svg>", "a\x01{{b}}" + "c" * 60]

    def edit(at, pool):
        pool.attrs["subject"], pool.attrs["headset"] = ids[at], "</title><b>"
        pool["channels"][0] = "<script>"

    out = tmp_path / "out"
    oddball("evaluate", edited(simulated, tmp_path / "pools", edit), "--out", out, "--name", "<i>x", *QUICK)
    text = visit(page, out / "report.html")
    assert all(name in text for name in [*ids[:3], "<i>x", "</title><b>"])
    assert page.locator("i").count() == 0

    figures = [ElementTree.parse(path) for path in (out / "figures").glob("subject-*.svg")]
    assert len(figures) == 4
    assert all("<script>" in [t.text.strip() for t in figure.iter(SVG + "text")] for figure in figures)
    with (out / "curves.csv").open(newline="", encoding="utf-8") as file:
        assert {row["subject"] for row in csv.DictReader(file)} == {ids[0], "'=1+1", *ids[2:]}

    before = (out / "report.html").read_bytes()
    oddball("report", out)
    assert (out / "report.html").read_bytes() == before


def test_wide_names_stay_in_their_place(oddball, simulated, page, tmp_path):
    ids = ["W" * 40, "HOMEWORK_GROUP_SUBJECT_0002_MORNING", "Щ" * 40, "m" * 18]

    def edit(at, pool):
        pool.attrs["subject"] = ids[at]
        pool["channels"][0] = "W" * 30

    out = tmp_path / "out"
    oddball("evaluate", edited(simulated, tmp_path / "pools", edit), "--out", out, "--name", "M" * 40, *QUICK)
    text = visit(page, out / "report.html")
    assert all(name in text for name in ids)


def test_wrong_units_and_an_artefact_are_named(oddball, page, tmp_path):
    def edit(at, pool):
        pool["epochs"][...] *= np.float32([1e-6, 1e3, 1, 1, 1, 1][at])
        if at == 2:
            pool["epochs"][7, 3, 20] = 1e9

    raw = tmp_path / "raw"
    oddball("simulate", "--headset", "emotiv", "--subjects", 6, "--stimuli", 120, "--out", raw)
    oddball("preprocess", raw / "study.toml", "--out", raw)
    pools = edited(raw, tmp_path / "pools", edit)
    oddball("evaluate", pools, "--out", tmp_path, "--algorithms", "bl2", *QUICK)
    visit(page, tmp_path / "report.html")
    warnings = page.locator(".warnings").first.text_content()
    for expected in ("s01: a usual epoch spans", "s02: a usual epoch spans", "s03: huge artefacts"):
        assert expected in warnings
    assert "s04" not in warnings


def test_real_faults_are_on_the_first_screen(oddball, data, page, tmp_path):
    oddball("preprocess", data / "speller" / "study-with-faults.toml", "--out", tmp_path)
    assert "Simulated" not in visit(page, tmp_path / "report.html")
    warnings = page.locator(".warnings").first.text_content()
    assert "s04: a usual epoch spans" in warnings
    assert "s05: 1 channel may be faulty: P4" in warnings
    assert "s08" not in warnings


@pytest.mark.parametrize("study", ["speller", "unicorn", "pictures"])
def test_real_studies(oddball, data, page, tmp_path, study):
    oddball("run", data / study / "study.toml", "--out", tmp_path, "--algorithms", "bl2,war,astl", *QUICK)
    assert "Friedman" in visit(page, tmp_path / "report.html")


def test_real_choices_on_channels_of_unknown_position(oddball, data, page, tmp_path):
    pools = sorted((data / "matrix-free").glob("*.h5"))[:3]
    options = ["--algorithms", "bl2,war", "--runs", 1, "--max-labels", 5, "--held-out", 0.33]
    oddball("evaluate", *pools, "--out", tmp_path, *options)
    text = visit(page, tmp_path / "report.html")
    assert "Choices right (%)" in text and "There are no scalp maps" in text


def test_a_calibration_with_pictures(oddball, simulated, page, tmp_path):
    def edit(_, pool):
        count = len(pool["labels"])
        kinds = np.where(pool["labels"][:] == 1, "<b>target", "other")
        pool["item"] = [f"{kind} {at % 12}" for at, kind in zip(range(count), kinds, strict=True)]
        pool.pop("stim_file", None)
        pool["stim_file"] = [f"{at % 12}.{['png', 'jpg', 'webp'][at % 3]}" for at in range(count)]

    pools = edited(simulated, tmp_path / "pools", edit)
    for at in range(1, 12):
        Image.new("RGB", (900, 600), (20 * at, 90, 200)).save(
            tmp_path / f"{at}.{['png', 'jpg', 'webp'][at % 3]}"
        )
    (tmp_path / "0.png").write_text("<svg onload='a()'/>")
    session = tmp_path / "session"
    options = ["--target", pools / "s01.h5", "--sources", pools, "--ignore-labels", "--stimuli", tmp_path]
    oddball("calibrate", "start", session, *options)
    with h5py.File(pools / "s01.h5") as pool:
        oddball("calibrate", "set", session, pool["labels"][:].argmax(), "target")
    oddball("report", session)
    text = visit(page, session / "report.html")
    assert "<b>target" in text and "answered target" in text and "no picture" in text
    widths = page.evaluate("[...document.images].map(image => image.naturalWidth)")
    assert len(widths) >= 11 and set(widths) == {280}
