"""The HTML pages, as a real browser shows them."""

import shutil
from dataclasses import replace
from datetime import date
from pathlib import Path

import edfio
import numpy as np
import pytest
import wfdb

from beatforest.cli.reports.evaluation import evaluation_page
from beatforest.cli.reports.excerpts import read_excerpt
from beatforest.cli.reports.hil import hil_page
from beatforest.cli.reports.recording import recording_page
from beatforest.hil.checking.comparison import compare_beats
from beatforest.hil.checking.results import HilRun, RecordResult
from beatforest.hil.link.messages import Identity
from beatforest.host.beats import Beats
from beatforest.host.classification import classify
from beatforest.host.model import load_model
from beatforest.host.readers import read_recording
from beatforest.host.recording import ArrayReader, Recording
from beatforest.host.results.summary import summarise
from beatforest.host.simulator import simulate
from beatforest.host.stream import Stream
from beatforest.train.evaluation import Trial, evaluate
from beatforest.train.examples.reference import N, O, S, V
from beatforest.train.scoring.ec57 import Pairs

MARKUP = "</title><img src=x>&amp;\"'{{ 7 * 7 }}"
ECG = simulate(60, seed=3)


@pytest.fixture(scope="module")
def browser():
    playwright = pytest.importorskip("playwright.sync_api")
    program = next(filter(None, map(shutil.which, ["chromium", "google-chrome"])), None)
    if not program:
        pytest.skip("there is no chromium on the PATH")
    with playwright.sync_playwright() as driver:
        yield driver.chromium.launch(executable_path=program, args=["--disable-gpu"])


@pytest.fixture
def show(browser, tmp_path):
    """Open a page offline. It must load nothing, log no error and fit a telephone's width."""
    page = browser.new_page(offline=True, viewport={"width": 390, "height": 800})
    page.set_default_timeout(120_000)
    requests, complaints = [], []
    page.on("request", lambda request: requests.append(request.url))
    page.on("console", lambda message: complaints.append(message.text))

    def open_page(html):
        path = tmp_path / "report.html"
        path.write_text(html, encoding="utf-8")
        page.goto(path.as_uri())
        assert (requests, complaints) == ([path.as_uri()], [])
        assert page.evaluate("document.documentElement.scrollWidth") <= 390
        assert page.locator("img, script").count() == 0
        page.set_viewport_size({"width": 1200, "height": 800})
        return page

    yield open_page
    page.close()


def recording_of(millivolts, rate_hz=150, name="walk", lead="II"):
    values = np.asarray(millivolts, float)
    return Recording(Path(name), name, lead, "mV", rate_hz, len(values), ArrayReader(values))


def beats_of(times_s, labels):
    times_s = np.asarray(times_s, float)
    samples, rr_s = np.rint(times_s * 150).astype(int), np.diff(times_s, prepend=np.nan)
    return Beats(times_s, np.array(list(labels), "U1"), np.full(len(times_s), 90), samples, rr_s)


def page_of(recording, beats=None):
    beats = classify(recording) if beats is None else beats
    return recording_page(recording, beats, summarise(recording, beats))


def cells(page, table):
    rows = page.locator(f"{table} tbody tr").all()
    return [row.locator("th, td").all_inner_texts() for row in rows]


def test_the_trace_shows_every_beat_under_its_label(show):
    page = show(page_of(recording_of(ECG.samples / 200), beats_of(ECG.positions / 150, ECG.labels)))
    assert page.locator(".trace text").all_text_contents() == list(ECG.labels)
    assert page.locator(".shapes figure").count() == len(set(ECG.labels))


def test_a_spike_is_drawn_where_and_as_tall_as_it_was(show):
    signal = 2 * np.exp(-(((np.arange(5000) / 500 - 4) / 0.02) ** 2))
    page = show(page_of(recording_of(signal, rate_hz=500), beats_of([4], "N")))
    assert "squares of 0.2 s by 0.5 mV" in page.inner_text("body")
    path = page.locator(".trace path")
    box = path.evaluate("path => (({y, width, height}) => ({y, width, height}))(path.getBBox())")
    assert (box["width"], box["height"]) == (1499, 4 * 30)
    assert path.evaluate("(path, y) => path.isPointInStroke({x: 600, y})", box["y"])
    assert page.locator(".trace text").get_attribute("x") == "600"


def test_a_tall_strip_says_its_own_scale_and_is_not_cut_off(show):
    signal = np.sin(np.arange(9000) / 20) * np.repeat([1, 1, 4, 1, 1, 1], 1500)
    page = show(page_of(recording_of(signal), beats_of([], "")))
    assert page.inner_text("#strip-2 figcaption") == "0:10"
    assert page.inner_text("#strip-3 figcaption") == "0:20 · squares of 0.2 s by 2 mV"
    assert page.locator("#strip-3 path").evaluate("path => path.getBBox().height") == 4 * 30


def test_the_heart_rate_line_is_at_its_value_and_leads_to_the_trace(show):
    page = show(page_of(recording_of(np.zeros(90_000)), beats_of(np.arange(600), "N" * 600)))
    line = page.locator("#timeline .rate").bounding_box()
    tick = page.locator("#timeline text").get_by_text("60", exact=True).bounding_box()
    assert tick["y"] < line["y"] + line["height"] / 2 < tick["y"] + tick["height"]
    page.locator("#timeline a").nth(30).click()
    assert page.inner_text("figure:target figcaption") == "5:00"


def test_runs_couplets_and_single_beats_are_listed_with_their_times(show):
    labels = "NNVNNVVNNNVVVVNNSNNN"
    page = show(page_of(recording_of(ECG.samples / 200), beats_of(np.arange(20), labels)))
    assert page.locator(".event b").all_inner_texts() == [
        "Run of 4 V at 0:10",
        "Couplet of V at 0:05",
        "Single V at 0:02",
        "Single S at 0:16",
    ]
    assert page.locator(".event").first.locator(".stress").count() == 4


def test_a_gap_is_grey_and_has_no_trace(show):
    signal = ECG.samples / 200
    signal[1500:3300] = np.nan
    page = show(page_of(recording_of(signal)))
    assert page.locator("#strip-2 path").get_attribute("d") == ""
    assert page.locator("#strip-3 .gap").get_attribute("width") == "300"
    assert page.locator("#timeline .gap").get_attribute("width") == str(1080 * 12 // 60)


@pytest.mark.parametrize("signal", [np.zeros(3000), np.full(3000, np.nan), [1.0]], ids=len)
def test_a_recording_without_beats_still_has_a_page(show, signal):
    page = show(page_of(recording_of(signal), beats_of([], "")))
    assert "No beat was labelled S or V." in page.inner_text("body")


def test_a_day_makes_a_small_page(show):
    minute, minutes = ECG.samples / 200, 24 * 60
    recording = replace(
        recording_of([]),
        sample_count=minutes * len(minute),
        read=lambda start, stop: minute[np.arange(start, stop) % len(minute)],
    )
    times_s = (60 * np.arange(minutes)[:, None] + ECG.positions / 150).ravel()
    html = page_of(recording, beats_of(times_s, "".join(ECG.labels) * minutes))
    assert len(html.encode()) < 1_000_000
    assert show(html).locator(".trace figcaption").last.inner_text() == "23:59:50"


@pytest.mark.parametrize("rate_hz", [100, 130.04, 360, 44_100])
def test_an_excerpt_keeps_time_at_any_rate(rate_hz):
    def wave(times_s):
        return 1000 + np.sin(2 * np.pi * 5 * times_s)

    recording = recording_of(wave(np.arange(int(12 * rate_hz)) / rate_hz), rate_hz)
    excerpt = read_excerpt(recording, 1.234, 10)
    np.testing.assert_allclose(excerpt, wave(1.234 + np.arange(1500) / 150), 0, 0.01)


def test_text_from_a_file_stays_text(show):
    recording = recording_of(ECG.samples / 200, name=MARKUP + "\udcff", lead=MARKUP)
    page = show(page_of(replace(recording, warnings=(MARKUP,))))
    assert page.title().startswith(MARKUP)
    assert page.inner_text("body").count(MARKUP) == 3


def test_names_and_birth_dates_in_headers_stay_out(tmp_path):
    signal = ECG.samples / 200
    edfio.Edf(
        [edfio.EdfSignal(signal, 150, label="ECG", physical_dimension="mV")],
        patient=edfio.Patient(name="Erika_Mustermann", birthdate=date(1964, 8, 12)),
    ).write(tmp_path / "a.edf")
    header = "Erika Mustermann, born 12.08.1964"
    wfdb.wrsamp(
        "b", 150, ["mV"], ["II"], signal[:, None], fmt=["16"], comments=[header], write_dir=tmp_path
    )
    (tmp_path / "c.csv").write_text(
        f"Name,{header}\nSample Rate,150 Hz\n\n" + "\n".join(map(str, signal))
    )
    (tmp_path / "d.csv").write_text(f"{header}\n" + "\n".join(map(str, signal)))
    for name in ("a.edf", "b.hea", "c.csv", "d.csv"):
        html = page_of(read_recording(tmp_path / name, fs=150))
        assert "Mustermann" not in html, name
        assert "1964" not in html, name


def test_an_evaluation_shows_its_counts_and_its_commonest_errors(show):
    evaluation = evaluate(load_model("paper"), Trial(["synthetic"]), "detected")
    events = [(N, N)] * 20 + [(V, N)] * 3 + [(S, O)] * 2 + [(O, V)] + [(V, V)] * 5
    pairs = Pairs(300.0 + np.arange(len(events)), *np.array(events).T)
    record = replace(evaluation.records[0], pairs=pairs)
    page = show(evaluation_page(replace(evaluation, title=MARKUP, records=(record,))))

    assert page.inner_text("h1") == MARKUP
    confusion = cells(page, "#confusion")
    assert confusion[2] == ["V", "3", "0", "5", "0", "0"]
    assert confusion[5] == ["no beat", "0", "0", "1", "0", "0"]
    assert cells(page, "#records")[0][-4:] == ["8", "62.50", "83.33", "71.43"]
    assert page.locator(".error b").all_inner_texts() == [
        "Record synthetic: 3 V beats called N",
        "Record synthetic: 2 S beats missed",
        "Record synthetic: 1 false beat called V",
    ]
    assert page.locator(".error").first.locator(".stress").count() == 3


def hil_run(change=lambda beats: beats, fault=None):
    model = load_model("paper")
    stream = Stream(model)
    host = stream.push(ECG.samples) + stream.flush()
    device = tuple(change(list(host)))
    tally = compare_beats(MARKUP, [ECG.samples], model, host, device)
    result = RecordResult(MARKUP, 1, device, *tally)
    return HilRun(
        "uno", "simavr", Identity("uno", MARKUP, model.hash, "", 64, 63, 0), (result,), fault
    )


@pytest.mark.parametrize(("fault", "verdict"), [(None, "PASS"), (MARKUP, "UNFINISHED")])
def test_a_hil_page_gives_the_verdict_and_says_that_it_was_an_emulator(show, fault, verdict):
    page = show(hil_page(hil_run(fault=fault)))
    assert page.inner_text("h1") == f"{verdict} on uno, emulated by simavr"
    assert page.locator(".strip").count() == 0


def test_a_failed_hil_run_shows_what_differs_and_the_signal_around_it(show):
    def relabel(beats):
        beats[20] = replace(beats[20], label="Q")
        return beats

    page = show(hil_page(hil_run(relabel)))
    assert page.inner_text("h1").startswith("FAIL")
    assert page.locator("#fields .differs th").all_inner_texts() == ["label"]
    assert page.locator(".strip .Q").get_attribute("x") == "450"
    assert page.locator(".strip .stress").count() == 1


def test_a_beat_that_only_the_device_found_is_crossed_out_for_the_host(show):
    def invent(beats):
        return [*beats[:21], replace(beats[20], sample=beats[20].sample + 40), *beats[21:]]

    assert (
        show(hil_page(hil_run(invent))).locator(".strip .none").text_content()
        == "\N{MULTIPLICATION SIGN}"
    )


@pytest.mark.parametrize(
    "arguments",
    [
        ("classify", "walk.npy", "--fs", 150),
        ("evaluate", "--records", "synthetic"),
        ("hil", "--board", "native", "--emulator"),
    ],
    ids=lambda arguments: arguments[0],
)
def test_each_command_writes_its_page(run_cli, show, tmp_path, arguments):
    np.save(tmp_path / "walk.npy", ECG.samples)
    result = run_cli(*arguments, "--model", "paper", "--report", "pâge 1.html", cwd=tmp_path)
    assert result.returncode == 0, result.stderr
    page = show((tmp_path / "pâge 1.html").read_text(encoding="utf-8"))
    assert page.locator(".facts b").count() >= 3
