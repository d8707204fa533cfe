"""Files in the formats of devices, laid out as real ones are, for the tests and the fuzzer.

Each writer takes microvolts at 500 Hz. The true signal is lead II or the only ECG, is not the
first signal, and lies beside median beats and a patient's name where the format has them.
"""

import base64
import binascii
import io
import struct
import zlib

import numpy as np
import pyarrow
import pydicom
from pyarrow import parquet

RATE_HZ = 500
PATIENT = "Musterfrau"
BORN = "19700131"


def counts(microvolts, per_count):
    return np.rint(microvolts / per_count).astype("<i2")


def median_beat(microvolts):
    return -microvolts[:600]


def atc(microvolts, checksum=sum):
    def block(name, content):
        data = name + struct.pack("<I", len(content)) + content
        return data + struct.pack("<I", checksum(data))

    blocks = {
        b"info": PATIENT.encode().ljust(264, b"\0"),
        b"fmt ": struct.pack("<BHHB2x", 1, RATE_HZ, 500, 0),
        b"pre ": bytes(40),
        b"ecg ": counts(-microvolts, 0.5).tobytes(),
        b"avg2": counts(median_beat(microvolts), 0.5).tobytes(),
        b"ecg2": counts(microvolts, 0.5).tobytes(),
        b"ecg4": counts(-microvolts, 0.5).tobytes(),
        b"ann ": struct.pack("<IIH", RATE_HZ, 100, 1),
    }
    return b"ALIVE\0\0\0\4\0\0\0" + b"".join(map(block, blocks, blocks.values()))


def ishne(microvolts, counted_leads=1):
    note = b"a note of odd length."
    frames = np.column_stack([counts(-microvolts, 5), counts(microvolts, 2.5)])
    header = bytearray(522)
    struct.pack_into(
        "<4i", header, 10, len(note), counted_leads * len(frames), 522, 522 + len(note)
    )
    struct.pack_into("40s", header, 68, PATIENT.encode())
    struct.pack_into("<13h", header, 156, 2, 15, 6, *[-9] * 10)
    struct.pack_into("<12h", header, 206, 5000, 2500, *[-9] * 10)
    struct.pack_into("<h", header, 272, RATE_HZ)
    checked = header[10:] + note
    return (
        b"ISHNE1.0"
        + struct.pack("<H", binascii.crc_hqx(checked, 0xFFFF))
        + checked
        + frames.tobytes()
    )


def aecg(microvolts, step='value="0.002" unit="s"', series=1):
    def sequences(leads):
        values = {"TIME_ABSOLUTE": f'<head value="20240102030405"/><increment {step}/>'}
        for name, signal in leads.items():
            digits = " ".join(map(str, counts(signal - 100, 2.5))).replace(" 1 ", "\n\t1 ")
            values[f"MDC_ECG_LEAD_{name}"] = (
                '<origin value="0.1" unit="mV"/><scale value="2.5" unit="uV"/>'
                f"<digits>{digits}</digits>"
            )
        parts = "".join(
            f'<component><sequence><code code="{code}"/><value>{value}</value>'
            "</sequence></component>"
            for code, value in values.items()
        )
        return f"<component><sequenceSet>{parts}</sequenceSet></component>"

    # As on a printout, a short column of leads comes before the whole strip.
    column = -microvolts[: len(microvolts) // 4]
    rhythm = (
        '<component><series><code code="RHYTHM"/>'
        + sequences({"I": column, "II": column})
        + sequences({"AVR": -microvolts, "II": microvolts})
        + '<derivation><derivedSeries><code code="REPRESENTATIVE_BEAT"/>'
        + sequences({"II": median_beat(microvolts)})
        + "</derivedSeries></derivation></series></component>"
    )
    return (
        f'<!-- {"a long comment " * 99}-->\n<AnnotatedECG xmlns="urn:hl7-org:v3">'
        f'<componentOf><name>{PATIENT}</name><birthTime value="{BORN}"/></componentOf>'
        f"{rhythm * series}</AnnotatedECG>"
    ).encode()


def muse(microvolts, kinds=("Median", "Rhythm")):
    def element(name, **children):
        return f"<{name}>" + "".join(f"<{k}>{v}</{k}>\n" for k, v in children.items())

    def lead(name, signal):
        data = counts(signal, 4.88).tobytes()
        return element(
            "LeadData",
            LeadSampleCountTotal=len(signal),
            LeadAmplitudeUnitsPerBit="4,88",
            LeadAmplitudeUnits="MICROVOLTS",
            LeadID=name,
            LeadSampleSize=2,
            LeadDataCRC32=zlib.crc32(data),
            WaveFormData=base64.encodebytes(data).decode(),
        )

    def waveform(kind):
        signal = median_beat(microvolts) if kind == "Median" else microvolts
        start = element("Waveform", WaveformType=kind, SampleBase=50, SampleExponent=1)
        return f"{start}{lead('I', -signal)}</LeadData>{lead('II', signal)}</LeadData></Waveform>"

    return (
        '<?xml version="1.0" encoding="ISO-8859-1"?>\n<!DOCTYPE RestingECG SYSTEM "restecg.dtd">\n'
        f"<RestingECG><PatientLastName>Zoë {PATIENT}</PatientLastName>"
        f"<DateofBirth>{BORN}</DateofBirth>{''.join(map(waveform, kinds))}</RestingECG>"
    ).encode("latin-1")


def dicom(microvolts, syntax=pydicom.uid.ExplicitVRLittleEndian, padding=None):
    def item(**elements):
        dataset = pydicom.Dataset()
        dataset.update(elements)
        return dataset

    def channel(name):
        return item(
            ChannelSourceSequence=[item(CodeMeaning=name)],
            ChannelSensitivity="2.5",
            ChannelSensitivityUnitsSequence=[item(CodeValue="uV")],
            ChannelSensitivityCorrectionFactor="0.5",
            ChannelBaseline="100",
        )

    def group(originality, signal):
        order = "<" if syntax.is_little_endian else ">"
        frames = counts(np.nan_to_num(np.column_stack([-signal, signal]) - 100), 1.25)
        frames[np.isnan(signal)] = padding or 0
        waveform = item(
            WaveformOriginality=originality,
            NumberOfWaveformChannels=2,
            NumberOfWaveformSamples=len(signal),
            SamplingFrequency=RATE_HZ,
            ChannelDefinitionSequence=[channel("Lead I (Einthoven)"), channel("Lead II")],
            WaveformBitsAllocated=16,
            WaveformSampleInterpretation="SS",
        )
        waveform.add_new("WaveformData", "OW", frames.astype(f"{order}i2").tobytes())
        if padding:
            waveform.add_new("WaveformPaddingValue", "OW", struct.pack(f"{order}h", padding))
        return waveform

    dataset = item(
        SOPClassUID=pydicom.uid.TwelveLeadECGWaveformStorage,
        SOPInstanceUID="2.25.1",
        PatientName=PATIENT,
        PatientBirthDate=BORN,
        WaveformSequence=[group("DERIVED", median_beat(microvolts)), group("ORIGINAL", microvolts)],
    )
    dataset.file_meta = pydicom.dataset.FileMetaDataset(item(TransferSyntaxUID=syntax))
    file = io.BytesIO()
    pydicom.dcmwrite(file, dataset, enforce_file_format=True)
    return file.getvalue()


def biopac(microvolts, order="<", is_compressed=False):
    """Revision 41 at 1000 Hz: breathing at an eighth of that, and the ECG at half."""
    ecg = counts(microvolts - 100, 2)
    breath = np.sin(np.arange(len(ecg) // 4) / 80)
    channels = [(b"RSP100C", b"Volts", 8, breath), (b"ECG100C", b"mV", 2, ecg)]
    data = bytearray(1944)
    struct.pack_into(f"{order}iih4xd", data, 2, 41, len(data), len(channels), 1.0)
    struct.pack_into(f"{order}i", data, 1936, is_compressed)
    for name, unit, divider, samples in channels:
        fields = (254, name, unit, len(samples), 0.002, 0.1, divider)
        data += struct.pack(f"{order}i2x40s22x20sidd142xh2x", *fields)
    data += struct.pack(f"{order}6h", 4, 0, 8, 1, 2, 2)  # no foreign data; the channels' types
    if not is_compressed:
        for step, four in zip(breath, ecg[: 4 * len(breath)].reshape(-1, 4), strict=True):
            data += struct.pack(f"{order}d4h", step, *four)
    journal = PATIENT.encode().ljust(100)
    data += bytes(8) + b"\x44\x33\x22\x11" + struct.pack(f"{order}hi", 0, len(journal)) + journal
    if is_compressed:
        data += bytes(38)
        for *_, samples in channels:
            packed = zlib.compress(samples.tobytes())
            data += struct.pack(f"{order}52xii", samples.nbytes, len(packed)) + packed
    return bytes(data)


def xdf(microvolts, kept=slice(None), nominal_hz=RATE_HZ, kind="ECG"):
    """Markers, brain waves and the ECG, which stamp only what their rate does not imply."""

    def chunk(tag, content, stream=None):
        content = (b"" if stream is None else struct.pack("<I", stream)) + content
        return struct.pack("<BIH", 4, len(content) + 2, tag) + content

    def header(stream, kind, rate_hz, form, label=""):
        text = (
            f"<info><name>{PATIENT}</name><type>{kind}</type><channel_count>1</channel_count>"
            f"<nominal_srate>{rate_hz}</nominal_srate><channel_format>{form}</channel_format>"
            f"<desc><channels><channel><label>{label}</label><unit>microvolts</unit></channel>"
            "</channels></desc></info>"
        )
        return chunk(2, text.encode(), stream)

    def samples(stream, first, values):
        content = struct.pack("<BB", 1, len(values))
        for index, value in enumerate(values, first):
            is_stamped = index == first or nominal_hz != RATE_HZ
            content += struct.pack("<Bd", 8, 5000 + index / RATE_HZ) if is_stamped else b"\0"
            content += struct.pack("<f", value)
        return chunk(3, content, stream)

    data = b"XDF:" + chunk(1, b"<info><version>1.0</version></info>")
    data += header(1, "Markers", 0, "string") + header(2, "EEG", RATE_HZ, "float32", "Ch1")
    data += header(7, kind, nominal_hz, "float32")
    data += chunk(3, struct.pack("<BBBdBB2s", 1, 1, 8, 5001, 1, 2, b"go"), 1)
    for first in np.arange(0, len(microvolts), 50)[kept]:
        values = microvolts[first : first + 50]
        data += samples(2, first, -values) + samples(7, first, values)
    return data + chunk(4, bytes(16), 7) + chunk(6, b"<info></info>", 7)


def parquet_of(columns, **metadata):
    file = io.BytesIO()
    parquet.write_table(pyarrow.table(columns, metadata=metadata), file, row_group_size=2000)
    return file.getvalue()


def parquet_table(microvolts):
    times = np.datetime64("2024-03-09", "us") + np.arange(len(microvolts)) * 10**6 // RATE_HZ
    return parquet_of({"who": [PATIENT] * len(times), "at": times, "ecg_uV": microvolts.round()})


WRITERS = {
    "a.atc": atc,
    "a.ecg": ishne,
    "aecg.xml": aecg,
    "muse.xml": muse,
    "a.dcm": dicom,
    "a.acq": biopac,
    "a.xdf": xdf,
    "a.parquet": parquet_table,
}
