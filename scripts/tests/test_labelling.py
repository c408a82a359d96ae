"""A person at the page, in headless Chromium, and at `ask`, on a pseudo-terminal."""

import csv
import os
import shutil
import struct
import subprocess
import zlib
from contextlib import contextmanager

import mne
import pexpect
import pytest
from playwright.sync_api import expect

HOSTILE = "<img src=x onerror=alert(1)>"


def png(width, colour):
    def chunk(kind, body):
        return struct.pack(">I", len(body)) + kind + body + struct.pack(">I", zlib.crc32(kind + body))

    header = struct.pack(">IIBBBBB", width, width, 8, 2, 0, 0, 0)
    pixels = zlib.compress((b"\0" + bytes(colour) * width) * width)
    return b"\x89PNG\r\n\x1a\n" + chunk(b"IHDR", header) + chunk(b"IDAT", pixels) + chunk(b"IEND", b"")


@pytest.fixture
def session(oddball, simulated, tmp_path):
    """A calibration of s01, whose events name an image: 40 pixels wide for a target, else 20."""
    shutil.copy(simulated / "s01.edf", tmp_path)
    (tmp_path / "stimuli").mkdir()
    (tmp_path / "stimuli" / "2.png").write_bytes(png(40, (213, 94, 0)))
    (tmp_path / "stimuli" / "1.png").write_bytes(png(20, (86, 180, 233)))
    codes = mne.io.read_raw(tmp_path / "s01.edf", verbose="error").get_data("MARKER")[0] * 1e6
    rows = [f"{at / 128}\t{HOSTILE}\t{round(code)}.png" for at, code in enumerate(codes) if 0.5 < code < 2.5]
    (tmp_path / "shown.tsv").write_text("\n".join(["onset\ttrial_type\tstim_file", *rows]))
    (tmp_path / "study.toml").write_text(
        f'headset = "emotiv"\n[events]\nunlabeled = ["{HOSTILE}"]\n'
        '[[subjects]]\nid = "<b>new</b>"\nrecordings = ["s01.edf"]\nevent_files = ["shown.tsv"]'
    )
    oddball("preprocess", tmp_path / "study.toml", "--out", tmp_path)
    sources = sorted((simulated / "pools").glob("*.h5"))[1:]
    target = next((tmp_path / "pools").glob("*.h5"))
    oddball("calibrate", "start", tmp_path / "session", "--target", target, "--sources", *sources)
    return tmp_path / "session"


@contextmanager
def serving(binary, session):
    with subprocess.Popen(
        [binary, "calibrate", "serve", session], stdout=subprocess.PIPE, text=True
    ) as server:
        try:
            yield server.stdout.readline().strip()
        finally:
            server.kill()


@pytest.fixture
def address(binary, session):
    with serving(binary, session) as address:
        yield address


def check_widths(page, name):
    for width in (1100, 380):
        page.set_viewport_size({"width": width, "height": 800})
        assert page.evaluate("document.documentElement.scrollWidth") <= width
        if "ODDBALL_SCREENSHOTS" in os.environ:
            page.screenshot(path=f"{os.environ['ODDBALL_SCREENSHOTS']}/{name}-{width}.png", full_page=True)


def rows(path):
    return list(csv.DictReader(path.open()))


def answers(session):
    return {r["epoch"]: r["label"] for r in rows(session / "predictions.csv") if r["origin"] == "answered"}


def test_a_batch_is_labelled_on_the_page_with_undo_and_reload(page, session, address):
    errors, requests = [], []
    page.on("console", lambda message: message.type == "error" and errors.append(message.text))
    page.on("pageerror", lambda error: errors.append(error))
    page.on("request", lambda request: requests.append(request.url))
    queries = rows(session / "queries.csv")
    page.goto(address)
    expect(page.locator("#subject")).to_have_text("<b>new</b>")
    expect(page.locator("#marker")).to_have_text(HOSTILE)
    expect(page.locator("#waveform polyline")).to_have_count(14)
    expect(page.locator("#estimate")).to_contain_text("%")

    page.keyboard.press("t")
    expect(page.locator("#answered")).to_contain_text("1 of")
    assert answers(session) == {queries[0]["epoch"]: "target"}
    page.reload()
    expect(page.locator("#epoch")).to_have_text(queries[1]["epoch"])
    page.keyboard.press("u")
    expect(page.locator("#answered")).to_contain_text("0 of")

    expected = {}
    for query in queries:
        expect(page.locator("#epoch")).to_have_text(query["epoch"])
        is_target = query["stim_file"] == "2.png"
        expect(page.locator("#image")).to_have_js_property("naturalWidth", 40 if is_target else 20)
        expected[query["epoch"]] = "target" if is_target else "nontarget"
        page.click(f"#{expected[query['epoch']]}")
    expect(page.locator("#answered")).to_contain_text("5 of")
    assert answers(session) == expected

    page.keyboard.press("s")
    expect(page.locator("#skipped")).to_have_text("1")
    page.locator("#recent button").first.click()
    last = queries[-1]["epoch"]
    expect(page.locator("#message")).to_contain_text(f"Saved epoch {last}")
    assert answers(session)[last] != expected[last]

    check_widths(page, "page")
    assert errors == []
    assert all(url.startswith(address.split("?")[0]) for url in requests)


def test_ask_takes_one_key_an_answer(binary, session):
    first, second, third, *_ = (query["epoch"] for query in rows(session / "queries.csv"))
    terminal = pexpect.spawn(str(binary), ["calibrate", "ask", str(session)], encoding="utf-8", timeout=60)
    # An arrow key and an unknown letter answer nothing.
    steps = [(first, "t"), (second, "t"), (third, "u"), (second, "\x1b[AxN"), (third, "s")]
    for epoch, keys in steps:
        terminal.expect_exact(f"Epoch {epoch}: s01.edf at")
        terminal.expect_exact("[q]uit > ")
        terminal.send(keys)
    terminal.expect_exact("[q]uit > ")
    terminal.send("q")
    terminal.expect_exact("and 1 skipped")
    terminal.expect(pexpect.EOF)
    assert terminal.wait() == 0
    assert answers(session) == {first: "target", second: "nontarget"}


def test_the_page_asks_about_the_item_and_hides_the_marker_in_practice(page, binary, oddball, tmp_path):
    design = ["--subjects", 1, "--stimuli", 12, "--choices", 3, "--repeats", 8, "--interval", 1]
    oddball("simulate", "--headset", "abm", *design, "--out", tmp_path)
    oddball("preprocess", tmp_path / "study.toml", "--out", tmp_path)
    session = tmp_path / "session"
    oddball("calibrate", "start", session, "--target", tmp_path / "pools" / "s01.h5", "--ignore-labels")
    query = rows(session / "queries.csv")[0]
    with serving(binary, session) as address:
        page.goto(address)
        expect(page.locator("#question")).to_have_text(f"Was “{query['item']}” a target?")
        expect(page.locator("#choice")).to_have_text(query["choice"])
        expect(page.locator("#marker")).to_be_hidden()
        expect(page.locator("#estimate")).to_contain_text("90% interval")
        page.keyboard.press("n")
        expect(page.locator("#answered")).to_have_text("1 of 12 items")
        expect(page.locator("#recent")).to_contain_text(f"{query['choice']}: {query['item']}")
        check_widths(page, "items")
    shown = [
        row["epoch"]
        for row in rows(session / "predictions.csv")
        if (row["choice"], row["item"]) == (query["choice"], query["item"])
    ]
    assert len(shown) > 1
    assert answers(session) == dict.fromkeys(shown, "nontarget")
