"""Brain waves and other sensors are not taken for the ECG, in their own channels or in its rows."""

import json

import edfio
import h5py
import numpy as np
import pytest

from beatforest.host import BeatforestError, read_recording

BIOSEMI = [f"{bank}{number}" for bank in "ABCD" for number in range(1, 5)]


@pytest.fixture
def edf(truth, tmp_path):
    """The channel named `ecg` holds the ECG, and the others noise, or else the ECG upside down."""

    def write(names, ecg=None, unit="uV", is_noise=True):
        signal, random = truth.sampled(128)[1] * 1000, np.random.default_rng(0)
        signals = [
            edfio.EdfSignal(
                signal
                if name == ecg
                else random.normal(0, 20, len(signal))
                if is_noise
                else -signal,
                128,
                label=name,
                physical_dimension=unit,
            )
            for name in names
        ]
        edfio.Edf(signals).write(tmp_path / "a.edf")
        return tmp_path / "a.edf"

    return write


@pytest.mark.parametrize(
    "names",
    [
        ["Fp1"],
        ["F3"],
        ["Cz.."],
        ["C3-A2"],
        ["O1", "O2"],
        ["C3", "C4"],
        ["FP1-F7", "T8-P8"],
        ["C1", "C2", "FCz", "A1", "M2"],
        ["TP9 [uV]", "AF7 [uV]"],
        ["sine 8 Hz", "ramp", "squarewave"],
        BIOSEMI,
    ],
    ids=lambda names: names[0],
)
def test_a_name_rules_a_channel_out_whatever_its_shape_unless_it_is_asked_for(names, edf, truth):
    path = edf(names, ecg=names[0], is_noise=False)
    with pytest.raises(BeatforestError, match=r"is not an ECG.*--lead"):
        read_recording(path)
    truth.check(read_recording(path, lead=1), 128)


@pytest.mark.parametrize("unit", ["mmHg", "cmH2O", "g", "degC", "l/min"])
def test_a_unit_rules_out_a_channel_that_is_not_named_an_ecg(unit, edf):
    with pytest.raises(BeatforestError, match="is not an ECG"):
        read_recording(edf(["ch1"], "ch1", unit))
    assert read_recording(edf(["ECG"], "ECG", unit)).lead == "ECG"


def test_a_unit_in_a_columns_name_rules_it_out(table):
    path = table("t,P (mmHg),x\n", lambda i, t, v: f"{t:.3f},{-v:.3f},{v:.3f}")
    assert (read_recording(path).lead, read_recording(path).warnings) == ("x", ())


def test_the_spare_input_of_an_eeg_must_show_an_ecg(edf):
    with pytest.raises(BeatforestError, match="is not an ECG"):
        read_recording(edf(["TP9", "AF7", "Right AUX"]))


@pytest.mark.parametrize(
    ("names", "ecg"),
    [
        ([*BIOSEMI, "EXG1", "EXG2"], "EXG2"),
        (["EEG FP1-REF", "EEG EKG1-REF", "PHOTIC-REF", "BURSTS"], "EEG EKG1-REF"),
        (["Fp1", "Cz", "ECG"], "ECG"),
        (["D1", "D2", "D3"], "D2"),
        (["C1", "C2", "C3", "C4", "C5", "C6"], "C3"),
        (["P1", "P2", "P3", "P4"], "P3"),
        (["A1", "A2", "A3"], "A2"),
    ],
)
def test_an_ecg_is_found_beside_electrodes_and_under_names_like_theirs(names, ecg, edf):
    recording = read_recording(edf(names, ecg))
    assert (recording.lead, recording.warnings) == (ecg, ())


def among(own, other, every=250, count=1):
    """After each `every` rows of the ECG come `count` of another sensor."""

    def row(i, t, v):
        fields = {"t": f"{t:.3f}", "late": f"{t + 0.001:.3f}", "second": int(t), "v": f"{v:.4f}"}
        fields["burst"] = f"{i // 50 / 5:.3f}"
        lines = [own, *[other] * count * (i % every == every // 2)]
        return "\n".join(lines).format(**fields)

    return row


MIXED = {
    "rare rows": ("t,source,value", among("{t},ECG,{v}", "{second},Heart Rate,72", 1000)),
    "a mark far right": ("t,x,a,b,c,d", among("{t},{v},0,0,0,ekg", "{late},72,0,0,0,puls")),
    "no times": ("fs=250\nwas,wert", among("ECG,{v}", "HF,72")),
    "packets of wider rows": ("", among("{t},ecg,{v}", "{late},acc,1,2,3", 73, 36)),
    "unknown words": ("t,k,x", among("{t},E,{v}", "{late},H,0")),
    "unknown words and no times": ("fs=250\nk,x", among("E,{v}", "H,72")),
    "only the other sensor is named": ("t,k,x", among("{burst},raw,{v}", "{burst},acc,0", 50, 20)),
    "only the other sensor is marked": ("t,x,k", among("{t},{v},", "{late},0,hr")),
    "numbers as marks": ("t,type,x", among("{t},7,{v}", "{late},2,0")),
    "numbers as marks and no times": ("fs=250\nid,x", among("0,{v}", "1,72")),
    "no mark": ("t,x", among("{t},{v}", "{second},72")),
    "no mark and the ECG's own stamp": ("t,x", among("{t},{v}", "{t},72")),
    "a mark in another case": (
        "t,k,x",
        lambda i, t, v: f"{t},{'ECG' if i else 'ecg.'},{v}\n0,hr,7",
    ),
    "a column for each sensor": ("t,ecg,hr", among("{t},{v},", "{late},,72")),
    "a column for each and no times": ("fs=250\necg,acc", among("{v},", ",9.8", 10, 2)),
    "a faster sensor": ("t,ecg,acc", among("{t},{v},1", "{late},,2", 1)),
}


@pytest.mark.parametrize("kind", MIXED)
def test_other_sensors_rows_are_left_out_with_a_warning(kind, table, truth):
    head, row = MIXED[kind]
    recording = read_recording(table(f"{head}\n", row))
    truth.check(recording, 250, slack_s=0.01 * ("named" in kind))
    assert ["mixes several signals" in warning for warning in recording.warnings] == [True]


def test_a_sensor_that_begins_first_or_late_is_left_out_too(table, truth, monkeypatch):
    monkeypatch.setattr("beatforest.host.readers.text.decoding._BLOCK_CHARACTERS", 9000)
    head = "t,kind,value [mV]\n" + "0,acc,9\n" * 20
    path = table(head, lambda i, t, v: f"{t:.3f},ECG,{v:.4f}" + f"\n{t:.3f},temp,36" * (i > 2000))
    truth.check(read_recording(path), 250, "mV")


def is_peak(truth, t):
    return truth.at(t) > max(0.6, truth.at(t - 0.004), truth.at(t + 0.004))


@pytest.mark.parametrize("head", ["t,x,note", "fs=250\nn,x,note"])
@pytest.mark.parametrize(
    "marks",
    [("0", "1"), ("", "N"), ("none", "peak"), ("Lead II", "Lead II"), ("leads on", "beat")],
    ids=lambda marks: marks[1],
)
def test_a_column_that_labels_true_samples_takes_none_away(head, marks, table, truth):
    def row(i, t, v):
        return f"{f'{t:.3f}' if head[0] == 't' else 5},{v:.4f},{marks[int(is_peak(truth, t))]}"

    recording = read_recording(table(f"{head}\n", row))
    truth.check(recording, 250)
    assert recording.warnings == ()


def test_stamps_that_repeat_by_rounding_take_no_row_away(table, truth):
    recording = read_recording(table("ms,x\n", lambda i, t, v: f"{int(t * 1e3)},{v:.4f}", 1024))
    assert (recording.sample_count, recording.warnings) == (12 * 1024, ())


def test_scattered_empty_cells_that_take_time_stay_gaps(table, truth):
    path = table("t,ecg\n", lambda i, t, v: f"{t:.3f},{'' if i % 500 == 250 else v}")
    truth.check(read_recording(path), 250, gaps=[(s, s + 0.004) for s in range(1, 12, 2)])


def device(sensor, *columns):
    return {
        "column": ["nSeq", *columns],
        "label": columns[-1:],
        "special": [{}],
        "sensor": [sensor],
    }


@pytest.mark.parametrize(
    ("devices", "row"),
    [
        ([device("ECG", "DI", "CH1")], "{i}\t0\t{v}"),
        ([device("RAW", "DI", "CH1")], "{i}\t{switch}\t{v}"),
        ([device("RAW", "I1", "I2", "O1", "O2", "A1")], "{i}\t1\t1\t0\t0\t{v}"),
        ([device("EMG", "DI", "CH1"), device("ECG", "DI", "CH1")], "{i}\t0\t-{v}\t{i}\t0\t{v}"),
    ],
)
def test_opensignals_text_gives_no_warning(devices, row, table, truth):
    settings = {f"00:0{n}": d | {"sampling rate": 250} for n, d in enumerate(devices)}
    head = f"# OpenSignals Text File Format\n# {json.dumps(settings)}\n# EndOfHeader\n"
    recording = read_recording(
        table(head, lambda i, t, v: row.format(i=i, switch=i // 900 % 2, v=round(32768 + 9e3 * v)))
    )
    truth.check(recording, 250)
    assert recording.warnings == ()


@pytest.mark.parametrize("sensors", [["RAW"], ["EMG", "ECG"]])
def test_opensignals_hdf5_gives_no_warning(sensors, truth, tmp_path):
    signal = np.rint(32768 + 9000 * truth.sampled(1000)[1])[:, None]
    with h5py.File(tmp_path / "a.h5", "w") as file:
        group = file.create_group("20:16:D2:AC:00:01")
        group.attrs["sampling rate"] = 1000
        group["digital/digital_1"] = signal * 0
        for number, sensor in enumerate(sensors, 1):
            group[f"raw/channel_{number}"] = 65536 - signal if sensor == "EMG" else signal
            group[f"raw/channel_{number}"].attrs["sensor"] = sensor
            group[f"support/level_10/channel_{number}/mean"] = signal[::10]
    recording = read_recording(tmp_path / "a.h5")
    truth.check(recording, 1000)
    assert recording.warnings == ()
