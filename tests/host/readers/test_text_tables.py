"""Text tables as devices, spreadsheets and people write them."""

import gzip
import json
import math

import pytest

from beatforest.host import BeatforestError, read_recording


def comma(text):
    return text.replace(".", ",")


def counts(millivolts):
    return round(512 + 150 * millivolts)


def plain(i, t, v):
    return f"{t:.3f},{v:.4f}"


def alone(i, t, v):
    return f"{v:.4f}"


def breath(t):
    return f"{math.sin(1.5 * t):.4f}"


# The lines above the data, each row, and the unit that should be found. All are at 250 Hz.
LAYOUTS = {
    "no header": ("", plain, ""),
    "time last": ("ECG (mV),Time (s)\n", lambda i, t, v: f"{v:.4f},{t:.3f}", "mV"),
    "tabs": ("TIME\tEKG_UV\n", lambda i, t, v: f"{t:.3f}\t{v * 1e3:.0f}", "uV"),
    "bars": ("t | ecg mV\n--|--\n", lambda i, t, v: f"{t:.3f} | {v:.4f}", "mV"),
    "aligned": ("  Time (s)  Lead II (mV)\n", lambda i, t, v: f"{t:10.3f}{v:10.4f}", "mV"),
    "spaces": ("# time [s] ecg [mV]\n", lambda i, t, v: f"{t:.3f} {v:.4f}", "mV"),
    "exponents": ("# t,ecg_V\n", lambda i, t, v: f"{t:.18e},{v / 1e3:.18e}", "V"),
    "quoted": ('"time_s","ecg_mV"\n', lambda i, t, v: f'"{t:.3f}","{v:.4f}"', "mV"),
    "quoted lines": ('"time_s,ecg_mV"\n', lambda i, t, v: f'"{t:.3f},{v:.4f}"', "mV"),
    "separator hint": ("sep=;\nt;ecg (mV);\n", lambda i, t, v: f"{t:.3f};{v:.4f};", "mV"),
    "decimal commas": ("Temps;Tension (mV)\n", lambda i, t, v: comma(f"{t:.3f};{v:.4f}"), "mV"),
    "commas and tabs": ("Aika\tJännite\n", lambda i, t, v: comma(f"{t:.3f}\t{v:.4f}"), ""),
    "commas and spaces": ("", lambda i, t, v: comma(f"{t:.3f} {v:.4f}"), ""),
    "quoted commas": ("t,ecg\n", lambda i, t, v: comma(f'"{t:.3f}","{v:.4f}"'), ""),
    "commas for both": ("t,ecg\n", lambda i, t, v: comma(f"{t:.3f},{v:.4f}"), ""),
    "one column of commas": ("fs=250\n", lambda i, t, v: comma(f"{v * 1e3:.3f}"), ""),
    "two integer columns": ("", lambda i, t, v: f"{4 * i},{counts(v)}", ""),
    "thousands": ("ms,ecg uV\n", lambda i, t, v: f'"{4 * i:,}","{v * 1e3:,.1f}"', "uV"),
    "German thousands": (
        "Zeit (ms);EKG (µV)\n",
        lambda i, t, v: f"{4 * i:,};{v * 1e3:,.0f}".replace(",", "."),
        "uV",
    ),
    "spaced thousands": (
        "ms;ECG (µV)\n",
        lambda i, t, v: comma(f"{4 * i:,};{v * 1e3:,.1f}".replace(",", " ")),
        "uV",
    ),
    "typeset minus": ("t,ecg\n", lambda i, t, v: plain(i, t, v).replace("-", "\u2212"), ""),
    "accountants' minus": (
        "t,ecg\n",
        lambda i, t, v: f"{t},({-v:.4f})" if v < 0 else f"{t},{v}",
        "",
    ),
    "time in the signal's name": ("t,ecg_timeseries\n", plain, ""),
    "colons": ("", lambda i, t, v: f"{4 * i}:{counts(v)}", ""),
    "printed tuples": ("", lambda i, t, v: (float(t), float(v)), ""),
    "printed bytes": ("fs=250\n", lambda i, t, v: f"{counts(v)}\r\n".encode(), ""),
    "sensors taking turns": ("", lambda i, t, v: f"{t},ECG,{v}\n{t},acc,{i % 7},2,3", ""),
    "ECG beside another sensor's name": ("t,ECG (HR strap)\n", plain, ""),
    "units in cells": ("t,ecg\n", lambda i, t, v: f"{t:.3f} s,{v:.4f} mV", ""),
    "hexadecimal": ("fs: 250\n", lambda i, t, v: f"0x{counts(v):04X}", ""),
    "blank rows": ("\n\nt,ecg\n\n", lambda i, t, v: plain(i, t, v) + "\n", ""),
    "repeated header": ("t,ecg\n", lambda i, t, v: plain(i, t, v) + "\nt,ecg" * (i == 99), ""),
    "comments inside": ("fs=250\n", lambda i, t, v: f"{v:.4f}" + "\n# 1 2" * (i % 500 == 0), ""),
    "pandas index": (",time,ecg\n", lambda i, t, v: f"{i},{t:.3f},{v:.4f}", ""),
    "text columns": ("who,t,ecg,note\n", lambda i, t, v: f"ann,{t},{v},{'ok' * (i == 9)}", ""),
    "notes on some rows": ("t,ecg\n", lambda i, t, v: plain(i, t, v) + ",a,b" * (i % 99 == 9), ""),
    "row of units": ("Time,CH1\ns,mV\n", plain, "mV"),
    "other sensors": (
        "t,resp,accX,ECG,temp\n",
        lambda i, t, v: f"{t:.3f},{breath(t)},{i * 7919 % 13},{v:.4f},{36 + t / 100:.2f}",
        "",
    ),
    "nameless sensors": (
        "",
        lambda i, t, v: f"{i},{breath(t)},{i % 256},{int(i % 200 < 9)},{v:.4f},7,{t:.3f}",
        "",
    ),
    "lead II preferred": (
        "t,I,III,II,aVR\n",
        lambda i, t, v: f"{t:.3f},{v / 2:.4f},{-v:.4f},{v:.4f},{-v:.4f}",
        "",
    ),
    "plotter": ("", lambda i, t, v: f"t:{4 * i},Min:0,ECG:{counts(v)},Max:1023", ""),
    "plotter with spaces": ("rate 250 Hz\n", lambda i, t, v: f"Raw: {counts(v)} BPM: 72", ""),
    "plotter with stamps": ("", lambda i, t, v: f"09:15:{t:06.3f} -> ECG:{counts(v)}", ""),
    "plotter with messages": (
        "fs=250\n",
        lambda i, t, v: f"ecg={v:.3f}" + "\nbpm=71" * (i % 200 == 3),
        "",
    ),
    "plotter taking turns": ("fs=250\n", lambda i, t, v: f">resp:{breath(t)}\n>ecg:{v:.3f}", ""),
    "JSON lines": ("", lambda i, t, v: f'{{"time_ms": {4 * i}, "ecg": {v:.4f}}}', ""),
    "boot messages": (
        "ets Jun  8 2016 00:22:57\n\nrst:0x1 (POWERON_RESET),boot:0x13\nload:0x3fff0018,len:4\n"
        "CPU 240 MHz\n115200\nAD8232 ready, sampling at 250 Hz\n",
        lambda i, t, v: counts(v),
        "",
    ),
    "stamped boot messages": (
        "09:14:58.100 -> Starting 2 channels\n09:14:59.000 -> ready\n",
        lambda i, t, v: f"09:15:{t:06.3f} -> {counts(v)}",
        "",
    ),
    "Apple Watch in German": (
        'Name,Erika Muster\nGeburtstag,"01.01.1970"\nSoftwareversion,1.90\nGerät,"Watch6,2"\n'
        'Messrate,"250,000 Hertz"\n\n\nAbleitung,Ableitung I\nEinheit,µV\n\n',
        lambda i, t, v: comma(f'"{v * 1e3:.3f}"'),
        "uV",
    ),
    "Samsung": (
        "Name,Kim\nDate of birth,1970-01-01\nAverage heart rate,72 BPM\nSample rate,250.000 Hz\n"
        "Lead,Lead I\n\n",
        alone,
        "",
    ),
    "OpenBCI": (
        "%OpenBCI Raw EXG Data\n%Number of channels = 2\n%Sample Rate = 250 Hz\n"
        "Sample Index, EXG Channel 0, EXG Channel 1, Accel Channel 0, Other, Timestamp, "
        "Timestamp (Formatted)\n",
        lambda i, t, v: (
            f"{i % 256}.0, -187500.02, {v * 1e3 - 40000:.2f}, {breath(t)}, 192.0, "
            f"{1.7e9 + i // 120 * 0.48 + i % 120 * 1e-6:.15E}, "
            f"2024-03-09 10:00:{i // 120 * 0.48:06.3f}"
        ),
        "",
    ),
    "Shimmer": (
        '"sep=\t"\nS_Timestamp_Unix_CAL\tS_ECG_EMG_Status1_CAL\tS_ECG_LA-RA_24BIT_CAL\t'
        "S_ECG_LL-RA_24BIT_CAL\t\nms\tno_units\tmV\tmV\t\n",
        lambda i, t, v: f"{1.7e12 + 4 * i:.13E}\t128\t{v / 2:.4f}\t{v:.4f}\t",
        "mV",
    ),
    "OpenSignals with two sensors": (
        '# {"id": {"sensor": ["EMG", "ECG"], "label": ["A1", "A2"], "sampling rate": 250, '
        '"column": ["nSeq", "I1", "A1", "A2"], "resolution": [4, 1, 10, 10]}}\n# EndOfHeader\n',
        lambda i, t, v: f"{i % 16}\t0\t{counts(-v)}\t{counts(v)}\t",
        "",
    ),
    "rate in a column": ("ecg,fs\n", lambda i, t, v: f"{v:.4f},250", ""),
    "one column with thousands": ("fs=250\n", lambda i, t, v: f"{v * 2e3:,.3f}", ""),
    "one column with German thousands": (
        "fs=250\n",
        lambda i, t, v: comma(f"{v * 2e3:_.3f}").replace("_", "."),
        "",
    ),
    "compact dates": (
        "time,ecg\n",
        lambda i, t, v: f"20240309{105955 + t + 4040 * (t >= 5):010.3f},{v:.4f}",
        "",
    ),
    "coloured log": ("fs=250\n", lambda i, t, v: f"\x1b[0;32m{counts(v)}\x1b[0m", ""),
    "Zephyr's log": (
        "*** Booting Zephyr OS ***\n",
        lambda i, t, v: f"[00:00:{t:06.3f},000] <inf> ecg: sample={counts(v)}",
        "",
    ),
    "bare hexadecimal": ("fs=250\n", lambda i, t, v: f"{counts(v):04X}", ""),
    "16 bits without the sign": ("fs=250\n", lambda i, t, v: round(500 * v) % 2**16, ""),
    "24 bits without the sign": ("fs=250\n", lambda i, t, v: round(5000 * v) % 2**24, ""),
    "Finnish clock": (
        "Aika;EKG\n",
        lambda i, t, v: comma(f"9:15:{t:06.3f};{v:.4f}").replace(":", "."),
        "",
    ),
    "dotted date": ("Datum;EKG 250 Hz\n", lambda i, t, v: f"09.03.24;{counts(v)}", ""),
    "Korean midnight": (
        "시간,심전도 (mV)\n",
        lambda i, t, v: (
            f"2024년 3월 9일 오후 11:59:{t + 55:06.3f},{v:.4f}"
            if t < 5
            else f"2024년 3월 10일 오전 12:00:{t - 5:06.3f},{v:.4f}"
        ),
        "mV",
    ),
    "names that are units": ("minute,second,ECG mV\n", lambda i, t, v: f"7,{plain(i, t, v)}", "mV"),
    "PhysioNet's sample intervals": (
        "'sample interval','V1','MLII'\n'0.004 sec','mV','mV'\n",
        lambda i, t, v: f"{i},{-v:.4f},{v:.4f}",
        "mV",
    ),
    "digital input called DI": ("fs=250\nnSeq,DI,CH1\n", lambda i, t, v: f"{i},0,{counts(v)}", ""),
    "lead 2 preferred": ("t,Lead 1,Lead 2\n", lambda i, t, v: f"{t:.3f},{-v:.4f},{v:.4f}", ""),
    "contact that is not wired": ("t,ecg,contact\n", lambda i, t, v: f"{plain(i, t, v)},0", ""),
}


@pytest.mark.parametrize("layout", LAYOUTS)
def test_layouts_give_the_same_signal(layout, table, truth):
    head, row, unit = LAYOUTS[layout]
    truth.check(read_recording(table(head, row)), 250, unit)


@pytest.mark.parametrize(
    ("encoding", "head"),
    [
        *((name, "Abtastrate: 250 Hz\nEinheit: µV\n") for name in ("utf-8-sig", "cp1252")),
        *((f"utf-{name}", "fs=250\nunit=µV\n") for name in ("16", "16-le", "16-be", "32")),
        ("mac-roman", "Fréquence d'échantillonnage;250\nUnité;µV\n"),
        ("cp1250", "Częstotliwość próbkowania: 250\nJednostka: µV\n"),
        ("cp1251", "Частота дискретизации: 250 Гц\nЕдиница: мкВ\n"),  # noqa: RUF001
        ("cp932", "サンプルレート,250ヘルツ\n単位,μV\n"),
        ("gb18030", "采样率\uff1a250\n单位\uff1aμV\n"),
        ("cp949", "샘플링 속도,250헤르츠\n단위,μV\n"),
        ("utf-8", "อัตราสุ่ม,250 Hz\nหน่วย,µV\n"),
    ],
)
@pytest.mark.parametrize("newline", ["\r\n", "\r"])
def test_encodings_and_languages(encoding, head, newline, table, truth):
    path = table(head, lambda i, t, v: f"{v * 1e3:.1f}", encoding=encoding, newline=newline)
    truth.check(read_recording(path), 250, "uV")


@pytest.mark.parametrize(
    ("head", "rate_hz"),
    [
        ("Sample Rate,513.625 hertz", 513.625),
        ("Frecuencia de muestreo,512,43 hercios", 512.43),
        ("Sampling frequency: 1,000 Hz", 1000),
        ("Sampling rate (kHz): 0.5", 500),
        ("samplingRate=1 kHz", 1000),
        ("Filter: 0.5-150 Hz\nMains: 50 Hz\nHeart rate: 110\nBaud rate: 9600\n200 Hz", 200),
        ("Low-pass 150 Hz, notch 60 Hz, fs 400 Hz", 400),
        ("# 360 samples/s", 360),
        ("Interval=\t0.002 s", 500),
        ("Sampling interval: 4 ms", 250),
        ("2 msec/sample", 500),
        ("Accelerometer sample rate: 100 Hz\nECG sample rate: 130 Hz", 130),
        ("device,frequency,gain\nA7,300,6", 300),
        ("Sampling started 2024-03-09 10:00:00\nSamples: 3000\nSampling rate: 250", 250),
        ("Sampling points: 3000\nSampling rate: 250", 250),
        ("采样时间:2024年3月9日\n采样率:250Hz", 250),
        ("معدل العينة,512 هرتز", 512),
        ("// 250 muestras por segundo", 250),
        ("Rate: 1 kS/s", 1000),
    ],
)
def test_rates_in_metadata(head, rate_hz, table, truth):
    truth.check(read_recording(table(f"{head}\n", alone, rate_hz)), rate_hz)


@pytest.mark.parametrize("separator", [",", ";", " ", ", "])
@pytest.mark.parametrize("brackets", ["{}", "[{}]", "ECG,{}"])
def test_a_signal_on_one_line(separator, brackets, truth, tmp_path):
    samples = separator.join(f"{v:.4f}" for v in truth.sampled(200)[1])
    (tmp_path / "a.txt").write_text(brackets.replace(",", separator).format(samples))
    truth.check(read_recording(tmp_path / "a.txt", fs=200), 200)


def test_a_frequency_that_is_not_called_the_rate_is_named_as_the_source(table):
    assert read_recording(table("250 Hz\n", alone)).rate_source == "the header's only frequency"


def test_dates_in_every_row_do_not_outvote_the_headers_code_page(table, truth):
    path = table(
        "日時,心電図\n", lambda i, t, v: f"2024年12月31日 9:15:{t:06.3f},{v:.4f}", encoding="cp932"
    )
    recording = read_recording(path)
    assert recording.lead == "心電図"
    truth.check(recording, 250)


def test_json_lines_with_a_packet_of_samples_each(truth, tmp_path):
    packets = truth.sampled(250)[1].reshape(-1, 10).tolist()
    lines = [json.dumps({"time_ms": 40 * i, "ecg": packet}) for i, packet in enumerate(packets)]
    (tmp_path / "a.jsonl").write_text("\n".join(lines))
    truth.check(read_recording(tmp_path / "a.jsonl"), 250)


def test_a_quoted_list_of_samples_needs_no_brackets(truth, tmp_path):
    samples = ",".join(f"{v * 1e3:.0f}" for v in truth.sampled(300)[1])
    (tmp_path / "a.csv").write_text(f'type,frequency,signal\n1,300,"{samples}"\n')
    truth.check(read_recording(tmp_path / "a.csv"), 300)


def test_a_list_of_samples_in_one_cell_as_withings_writes_it(truth, tmp_path):
    samples = ",".join(f"{v * 1e3:.0f}" for v in truth.sampled(300)[1])
    (tmp_path / "signal.csv").write_text(
        "date,type,format,frequency,duration,wearposition,signal,doctor_assessment\n"
        f'"2024-03-09 10:00:00",1,0,300,12,1,"[{samples}]",\n'
    )
    truth.check(read_recording(tmp_path / "signal.csv"), 300)


@pytest.mark.parametrize("row", ["{},{}", '{},"[{}]"'])
def test_several_samples_in_each_row(row, truth, tmp_path):
    packets = truth.sampled(250)[1].reshape(-1, 10).round(4)
    rows = [row.format(500 + 40 * i, ",".join(map(str, p))) for i, p in enumerate(packets)]
    (tmp_path / "a.csv").write_text("timestamp,samples\n" + "\n".join(rows[:100] + rows[125:]))
    truth.check(read_recording(tmp_path / "a.csv"), 250, gaps=[(4, 5)])


def test_gzip_is_known_by_its_content(table, truth, tmp_path):
    (tmp_path / "walk.CSV.GZ").write_bytes(gzip.compress(table("", plain).read_bytes()))
    recording = read_recording(tmp_path / "walk.CSV.GZ")
    truth.check(recording, 250)
    assert recording.name == "walk"


def test_a_file_of_many_blocks_reads_as_one(table, truth, monkeypatch):
    monkeypatch.setattr("beatforest.host.readers.text.decoding._BLOCK_CHARACTERS", 2000)
    path = table("fs=250\n", lambda i, t, v: "" if 4 <= t < 8 else f"{v:.4f}")
    truth.check(read_recording(path), 250, gaps=[(4, 8)])


@pytest.mark.parametrize("lead", ["V5", "v5", "3", 3, "ECG V5"])
def test_lead_is_chosen_by_name_or_column(lead, table, truth):
    path = table("t,ECG II,ECG V5\n", lambda i, t, v: f"{t:.3f},{-v:.4f},{v:.4f}")
    truth.check(read_recording(path, lead=lead), 250)


def test_an_unknown_lead_lists_the_choices(table):
    with pytest.raises(BeatforestError, match="Give --lead one of 2: II, 3: V5"):
        read_recording(table("t,II,V5\n", lambda i, t, v: f"{t},{v},{-v}"), lead="V1")


def test_a_choice_between_nameless_leads_is_not_silent(table):
    recording = read_recording(table("", lambda i, t, v: f"{t:.3f},{v:.3f},{-v / 2:.3f}"))
    assert recording.lead == "column 2"
    assert "--lead" in recording.warnings[0]


def test_a_dead_lead_ii_gives_way_to_a_live_lead(table):
    recording = read_recording(table("t,I,II\n", lambda i, t, v: f"{t:.3f},{v:.3f},0"))
    assert recording.lead == "I"
    assert "II shows no ECG" in recording.warnings[0]


def test_a_unit_that_cannot_be_right_is_dropped_with_a_warning(table):
    recording = read_recording(table("t,ecg_mv\n", lambda i, t, v: f"{t:.3f},{v * 1e3:.0f}"))
    assert recording.unit == ""
    assert "rescaled" in recording.warnings[0]


@pytest.mark.parametrize(
    "head", ["Name,Erika Muster\n", "Erika Muster\n", "ECG of Erika Muster\n", "Id,7\nWer,Erika\n"]
)
@pytest.mark.parametrize("row", [plain, alone])
def test_a_persons_name_does_not_become_the_leads(head, row, table):
    assert read_recording(table(head, row), fs=250).lead.startswith("column")


@pytest.mark.parametrize(
    ("place", "line"),
    [(0, "0.000,ERR"), (0, "?0.000,0.1"), (0, "oops,0.1"), (8, "0.0q32,0.1"), (8, "buffer full")],
)
def test_a_spoiled_early_row_is_reported_and_costs_no_other_line(table, place, line):
    path = table("time_s,ecg_mV\n", lambda i, t, v: line if i == place else f"{t:.3f},{v:.3f}")
    recording = read_recording(path)
    assert (recording.lead, recording.unit) == ("ecg_mV", "mV")
    assert recording.sample_count == 3000 - (place == 0)
    (warning,) = recording.warnings
    assert f"line {place + 2}." in warning


@pytest.mark.parametrize(
    "head", ["2024-03-09\n250Hz\n", "250 Hz\n09.03.2024\n", "fs=250\n12\nECG\n"]
)
def test_numbers_in_a_heading_are_not_taken_for_spoiled_rows(table, head):
    recording = read_recording(table(head, lambda i, t, v: f"{v:.3f}"))
    assert (recording.rate_hz, recording.sample_count, recording.warnings) == (250, 3000, ())


@pytest.mark.parametrize("error", ["#N/A", "#DIV/0!"])
def test_a_spreadsheets_error_in_the_first_column_is_a_gap_and_no_comment(table, truth, error):
    path = table("ecg_mV,resp\n", lambda i, t, v: f"{error if 4 <= t < 5 else round(v, 3)},{i % 7}")
    truth.check(read_recording(path, fs=250), 250, gaps=[(4, 5)])
