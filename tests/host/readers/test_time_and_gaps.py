"""The rate from time columns, and gaps that keep later samples at their true times."""

from datetime import datetime, timedelta

import numpy as np
import pytest

from beatforest.host import BeatforestError, read_recording

NEW_YEAR = datetime(2023, 12, 31, 23, 59, 55)


def dated(pattern, start=NEW_YEAR):
    def stamp(time_s):
        moment = start + timedelta(seconds=round(time_s, 3))
        return moment.strftime(pattern.replace("%f", f"{moment.microsecond // 1000:03}"))

    return stamp


STAMPS = {
    "seconds": ("t", lambda t: f"{t + 77:.6f}"),
    "rounded milliseconds": ("Timestamp", lambda t: round(51234 + t * 1e3)),
    "microseconds": ("micros", lambda t: round(9e6 + t * 1e6)),
    "Unix seconds": ("stamp", lambda t: f"{1.7e9 + t:.4f}"),
    "Unix nanoseconds": ("time", lambda t: 1_700_000_000_000_000_000 + round(t * 1e9)),
    "minutes": ("Time (min)", lambda t: f"{t / 60:.8f}"),
    "spreadsheet days": ("Datum", lambda t: f"{45360.5 + t / 86400:.10f}"),
    "16-bit timer": ("millis", lambda t: round(60000 + t * 1e3) % 65536),
    "32-bit timer": ("time_us", lambda t: round(2**32 - 2e6 + t * 1e6) % 2**32),
    "midnight": ("Uhrzeit", dated("%H:%M:%S.%f")),
    "minutes and seconds": ("x", dated("%M:%S.%f")),
    "colon before milliseconds": ("time", dated("%H:%M:%S:%f")),
    "ISO with zone": ("time", dated("%Y-%m-%dT%H:%M:%S.%f+01:00")),
    "day first": ("time", dated("%d.%m.%Y %H:%M:%S,%f", datetime(2024, 2, 1, 23, 59, 55))),
    "month first": ("time", dated("%m/%d/%Y %I:%M:%S.%f %p", datetime(2024, 2, 1, 23, 59, 55))),
    "month by name": ("time", dated("%d-%b-%Y %H:%M:%S.%f")),
    "brackets": ("time", dated("[%H:%M:%S.%f %d/%m/%Y]")),
}


@pytest.mark.parametrize("kind", STAMPS)
@pytest.mark.parametrize(("rate_hz", "lost"), [(130, None), (360, (7, 8.5))])
def test_time_columns(kind, rate_hz, lost, table, truth):
    name, stamp = STAMPS[kind]

    def row(i, t, v):
        return None if lost and lost[0] <= t < lost[1] else f"{stamp(t)};{v:.4f}"

    recording = read_recording(table(f"{name};ecg\n", row, rate_hz))
    truth.check(recording, rate_hz, gaps=[lost] if lost else [])


def late(seed):
    delays_s = np.random.default_rng(seed).uniform(0, 0.03, 10_000)
    return lambda i, t: (i // 16 + 1) * 16 / 250 + delays_s[i // 16]


COARSE = {
    "hundredths": lambda i, t: round(t, 2),
    "tenths": lambda i, t: int(t * 10 + 1e-9) / 10,
    "whole seconds": lambda i, t: int(t + 0.4),
    "packets": lambda i, t: i // 50 / 5,
    "late packets": late(1),
    "polled": lambda i, t: np.ceil(t / 0.033) * 0.033,
    "jittery": lambda i, t: t + 0.003 * np.sin(i * i),
    "stalled": lambda i, t: 3.5 if 3 < t < 3.5 else t,
}


@pytest.mark.parametrize("kind", COARSE)
@pytest.mark.parametrize("lost", [None, (6.4, 8.4)])
def test_rounded_and_bursty_stamps(kind, lost, table, truth):
    def row(i, t, v):
        return None if lost and lost[0] <= t < lost[1] else f"{COARSE[kind](i, t):.4f},{v:.4f}"

    recording = read_recording(table("time_s,ecg\n", row))
    truth.check(recording, 250, gaps=[lost] if lost else [], slack_s=0.06)


@pytest.mark.parametrize("rate_hz", [512, 700, 800, 1000, 2000])
def test_millisecond_stamps_at_high_rates_show_no_gaps(rate_hz, table, truth):
    path = table("time_ms,ecg\n", lambda i, t, v: f"{int(t * 1e3 + 1e-6)},{v:.4f}", rate_hz)
    truth.check(read_recording(path), rate_hz, slack_s=0.005)


@pytest.mark.parametrize("kind", ["rounded milliseconds", "16-bit timer", "midnight"])
def test_stamps_fitted_in_chunks_give_the_same_gaps(kind, table, truth, monkeypatch):
    monkeypatch.setattr("beatforest.host.readers.guessing.clock.CHUNK_SAMPLES", 500)
    monkeypatch.setattr("beatforest.host.readers.guessing.clock._OVERLAP_ROWS", 100)

    def row(i, t, v):
        return None if 2 <= t < 3 or 7.1 <= t < 7.5 else f"{STAMPS[kind][1](t)};{v:.4f}"

    truth.check(read_recording(table("time;ecg\n", row)), 250, gaps=[(2, 3), (7.1, 7.5)])


def test_only_the_first_row_of_each_packet_is_stamped(table, truth):
    path = table("t,ecg\n", lambda i, t, v: f"{'' if i % 10 else t},{v:.4f}")
    truth.check(read_recording(path), 250)


def test_a_clock_that_changes_speed_keeps_true_times(table, truth):
    def row(i, t, v):
        t = t * 0.9 if t < 6 else 5.4 + (t - 6) * 1.1
        return f"{t:.5f},{truth.at(t):.4f}"

    recording = read_recording(table("time_s,ecg\n", row))
    truth.check(recording, recording.rate_hz, slack_s=0.06)


def test_single_lost_samples_are_each_a_gap(table, truth):
    path = table("t,ecg\n", lambda i, t, v: None if i % 25 == 7 else f"{t:.3f},{v:.4f}")
    truth.check(
        read_recording(path), 250, gaps=[(i / 250, (i + 1) / 250) for i in range(7, 3000, 25)]
    )


def test_newest_row_first(table, truth):
    path = table("", lambda i, t, v: f"{t:.3f},{v:.4f}")
    path.write_text("\n".join(["time,ecg", *reversed(path.read_text().split())]))
    truth.check(read_recording(path), 250)


@pytest.mark.parametrize(
    "mark",
    ["", "NaN", "NA", "#N/A", "null", "-", "!", "Leads off!", "Elektrode ab", "-9999", "inf"],
)
@pytest.mark.parametrize("form", ["{value}", "{t:.3f},{value}", "10:00:{t:06.3f} -> {value}"])
def test_missing_values_are_gaps(mark, form, table, truth):
    def row(i, t, v):
        return form.format(t=t, value=mark if 4 <= t < 6 else f"{v:.4f}")

    truth.check(read_recording(table("fs=250\n", row)), 250, gaps=[(4, 6)])


@pytest.mark.parametrize(
    ("form", "mark"),
    [("{1}", "!"), ("{1}", "Elektrode ab"), ("{},{}", ""), ("{},{}", "kein Signal")],
)
def test_time_counts_from_the_first_row_even_if_it_is_missing(form, mark, table, truth):
    path = table("fs=250\n", lambda i, t, v: form.format(t, mark if t < 7 else f"{v:.4f}"))
    truth.check(read_recording(path), 250, gaps=[(0, 7)])


@pytest.mark.parametrize(
    ("head", "on", "off"),
    [
        ("LO+,LO-", "0,0", "0,1"),
        ("lead_off", "false", "true"),
        ("state", "OK", "LEAD_OFF"),
        ("leads_on", "1", "0"),
    ],
)
def test_lead_off_columns_make_gaps(head, on, off, table, truth):
    path = table(f"t,ecg,{head}\n", lambda i, t, v: f"{t:.3f},{v:.3f},{off if 4 <= t < 6 else on}")
    truth.check(read_recording(path), 250, gaps=[(4, 6)])


@pytest.mark.parametrize("mark", ["ecg:0", "ecg:1023", "LeadsOff:1", "!"])
def test_rails_and_labelled_lead_off_lines_are_gaps(mark, table, truth):
    path = table("", lambda i, t, v: mark if 4 <= t < 6 else f"ecg:{400 + 300 * v:.0f}")
    truth.check(read_recording(path, fs=250), 250, gaps=[(4, 6)])


def test_nameless_unix_milliseconds_at_1000_hz_are_no_index(table, truth):
    path = table("", lambda i, t, v: f"{1_700_000_000_000 + i},{v:.4f}", 1000)
    truth.check(read_recording(path), 1000)


def test_unstamped_lead_off_marks_take_their_length_from_the_times(table, truth):
    def row(i, t, v):
        return f"{4 * i},{v:.4f}" if not 4 <= t < 6 else "!" if i % 25 == 0 else None

    truth.check(read_recording(table("", row)), 250, gaps=[(4, 6)])


@pytest.mark.parametrize(
    "count", [lambda i: i, lambda i: i % 256, lambda i: i // 10, lambda i: i // 10 % 64]
)
def test_counters_show_lost_packets(count, table, truth):
    path = table("seq,ecg\n", lambda i, t, v: None if 1000 <= i < 1100 else f"{count(i)},{v:.4f}")
    truth.check(read_recording(path, fs=250), 250, gaps=[(4, 4.4)])


def test_garbled_lines_of_a_serial_log_do_not_move_time(table, truth):
    garbled = {0: "00,{v}", 700: "8{ms},{v}", 900: "{ms},51{v}", 1200: "\ufffd\ufffd", 2999: "1"}

    def row(i, t, v):
        return garbled.get(i, "{ms},{v}").format(ms=50_000 + 4 * i, v=round(512 + 150 * v))

    recording = read_recording(table("", row))
    truth.check(recording, 250, gaps=[(3.6, 3.604), (4.8, 4.804), (11.996, 12)])
    assert "line 1201" in recording.warnings[0]


@pytest.mark.parametrize(
    ("head", "row", "cause"),
    [
        ("", lambda i, t, v: v, "does not say its sampling rate"),
        ("time,ecg\n", lambda i, t, v: f"{i},{v}", "nor the unit of time"),
        ("Analog BW 150 Hz\n", lambda i, t, v: v, "does not say its sampling rate"),
        ("Sampling points: 3000\n", lambda i, t, v: v, "does not say its sampling rate"),
        ("", lambda i, t, v: f"{i + 500},{v}", "does not say its sampling rate"),
        ("Filter: 150 Hz\n", lambda i, t, v: v, "does not say its sampling rate"),
        ("fs=250\nfs=500\n", lambda i, t, v: v, "mentions"),
        ("fs=500\ntime_s,ecg\n", lambda i, t, v: f"{t},{v}", "states 500 Hz, but"),
        ("time_s,ecg\n", lambda i, t, v: f"{t % 7:.3f},{v}", "goes back after 1,750 samples"),
        ("time_s,ecg\n", lambda i, t, v: f"{t * 10},{v}", "25 Hz"),
    ],
)
def test_an_unclear_rate_is_refused_until_fs_settles_it(head, row, cause, table, truth):
    path = table(head, row)
    with pytest.raises(BeatforestError, match=f"{cause}.*--fs"):
        read_recording(path)
    truth.check(read_recording(path, fs=250), 250)


def test_overruling_the_files_rate_is_not_silent(table):
    recording = read_recording(table("time_s,ecg\n", lambda i, t, v: f"{t},{v}"), fs=500)
    assert recording.duration_s == 6
    assert "--fs 500 overrules 250 Hz" in recording.warnings[0]
