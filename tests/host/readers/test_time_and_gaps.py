"""The rate from time columns, and gaps that keep later samples at their true times."""

from datetime import datetime, timedelta

import numpy as np
import pytest

from beatforest.host import BeatforestError, classify, read_recording
from beatforest.host.readers.spacing import SpacedReader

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


def back_dated(longest_delay_s):
    delays_s = np.random.default_rng(2).uniform(0, longest_delay_s, 10_000)
    return lambda i, t: t + delays_s[i // 50]


COARSE = {
    "hundredths": lambda i, t: round(t, 2),
    "tenths": lambda i, t: int(t * 10 + 1e-9) / 10,
    "whole seconds": lambda i, t: int(t + 0.4),
    "packets": lambda i, t: i // 50 / 5,
    "late packets": late(1),
    "back-dated packets": back_dated(0.03),
    "packets back-dated a little": back_dated(0.006),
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


def test_strips_between_longer_pauses_are_no_bursts(table):
    recording = read_recording(table("t,ecg\n", lambda i, t, v: f"{t + i // 900 * 60:.3f},{v}"))
    assert (recording.rate_hz, len(recording.gaps), recording.duration_s) == (250, 3, 192)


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


SLOW_LOGS = {
    "seconds": ("time_s", lambda i: i / 25, 25),
    "Unix seconds": ("Timestamp", lambda i: f"{1.7e9 + i / 16:.4f}", 16),
    "whole Unix seconds": ("time", lambda i: 1_700_000_000 + i // 15, 15),
    "a row a second": ("", lambda i: 1_700_000_000 + i, 1),
    "Unix milliseconds": ("time", lambda i: 1_700_000_000_000 + 100 * i, 10),
    "delay(20)": ("time", lambda i: 20 * i, 50),
    "delay(100)": ("time", lambda i: 100 * i, 10),
}


@pytest.mark.parametrize("kind", SLOW_LOGS)
def test_a_slow_log_is_called_slow_and_not_told_to_claim_another_rate(kind, table):
    name, stamp, rate_hz = SLOW_LOGS[kind]
    path = table(f"{name},ecg\n", lambda i, t, v: f"{stamp(i)},{v:.4f}")
    with pytest.raises(BeatforestError, match=f"too slowly.* {rate_hz} Hz(?!.*--fs)"):
        read_recording(path)


@pytest.mark.parametrize("kind", ["seconds", "Unix seconds"])
def test_a_rate_claimed_for_a_slow_log_is_used_with_a_warning(kind, table, truth):
    name, stamp, rate_hz = SLOW_LOGS[kind]
    recording = read_recording(table(f"{name},x\n", lambda i, t, v: f"{stamp(i)},{v}"), fs=250)
    truth.check(recording, 250)
    assert f" {rate_hz} Hz" in recording.warnings[0]


def uno_millis(time_s):
    """Timer 0 overflows every 1.024 ms, and millis() counts whole milliseconds of that."""
    return int(time_s * 1e6 + 70_500) // 1024 * 1024 // 1000


@pytest.mark.parametrize("rate_hz", [1e6 / 1024, 1000, 960, 890, 700, 500, 488, 360, 250])
@pytest.mark.parametrize("lost", [None, (7, 8.5)])
def test_the_skips_of_an_arduinos_millis_are_no_gaps(rate_hz, lost, table, truth):
    def row(i, t, v):
        return None if lost and lost[0] <= t < lost[1] else f"{uno_millis(t)},{v:.4f}"

    recording = read_recording(table("millis,adc\n", row, rate_hz))
    truth.check(recording, rate_hz, gaps=[lost] if lost else [], slack_s=0.004)


def test_an_arduinos_millis_is_known_without_a_name(table, truth):
    path = table("", lambda i, t, v: f"{uno_millis(t)},{v:.4f}", 1e6 / 1024)
    truth.check(read_recording(path), 1e6 / 1024)


@pytest.mark.parametrize(
    ("name", "lost"),
    [("time_ms", [700, 760, 1900, 5000, 5100, 9000]), ("seq", range(50, 12000, 99))],
)
def test_samples_lost_at_random_or_by_a_counter_are_still_gaps(name, lost, table, truth):
    path = table(f"{name},x\n", lambda i, t, v: None if i in lost else f"{i},{v:.4f}", 1000)
    gaps = [(i / 1000, (i + 1) / 1000) for i in lost]
    truth.check(read_recording(path, fs=1000), 1000, gaps=gaps)


@pytest.fixture
def spread_reads(monkeypatch):
    """The lengths of the stretches of the time grid that were laid out."""
    lengths, read = [], SpacedReader.__call__
    monkeypatch.setattr(
        SpacedReader, "__call__", lambda self, a, b: lengths.append(b - a) or read(self, a, b)
    )
    return lengths


def test_a_few_rows_that_span_a_long_time_are_refused_without_laying_it_out(tmp_path, spread_reads):
    rows = [[i / 200_000 + 1200 * (i > 40), np.sin(i), i * i % 11] for i in range(80)]
    np.savetxt(tmp_path / "a.csv", rows, "%.6f", ",", header="time_s,a,b")
    with pytest.raises(BeatforestError, match="too short: 80 samples"):
        read_recording(tmp_path / "a.csv")
    assert sum(spread_reads) < 1000


def test_a_pause_of_ten_days_costs_no_more_than_its_two_ends(table, truth, spread_reads):
    pause_s = 864_000
    path = table("time_s,ecg\n", lambda i, t, v: f"{t + pause_s * (t >= 6):.3f},{v:.4f}")
    recording = read_recording(path)
    beats = classify(recording)
    assert [(gap.start_s, gap.end_s) for gap in recording.gaps] == [(6, 6 + pause_s)]
    assert sum(spread_reads) < recording.sample_count / 20
    assert (beats.times_s < 6).sum() > 4 and (beats.times_s > pause_s).sum() > 4
    assert truth.at(beats.times_s % pause_s).min() > 0.5
