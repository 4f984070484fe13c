"""SEG-Y and Seismic Unix files put together byte by byte, so that they can be as odd as real ones."""

import warnings
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import pytest
from seisdict.files.rsf.reading import read_rsf
from seisdict.files.rsf.writing import write_rsf
from seisdict.programs.segy import from_segy_main, to_segy_main

# The first byte, counted from 1, and the type of each word.
TRACE_WORDS = {
    **{name: (1 + 4 * n, "i4") for n, name in enumerate(("tracl", "tracr", "fldr", "tracf", "ep", "cdp"))},
    **{name: (73 + 4 * n, "i4") for n, name in enumerate(("sx", "sy", "gx", "gy"))},
    **{name: (181 + 4 * n, "i4") for n, name in enumerate(("cdpx", "cdpy", "iline", "xline"))},
    **{"trid": (29, "i2"), "offset": (37, "i4"), "scalco": (71, "i2"), "delrt": (109, "i2")},
    **{"counit": (89, "i2"), "sstat": (99, "i2"), "mute": (113, "i2"), "byte201": (201, "i4")},
    **{"ns": (115, "u2"), "dt": (117, "u2"), "sctrh": (215, "i2"), "d1": (181, "f4"), "f1": (185, "f4")},
}
BINARY_WORDS = {
    **{"dt": (3217, "u2"), "ns": (3221, "u2"), "format": (3225, "i2"), "length_unit": (3255, "i2")},
    **{"long_ns": (3269, "u4"), "long_dt": (3273, "f8"), "byte_order": (3297, "i4")},
    **{"revision": (3501, "u1"), "minor": (3502, "u1"), "texts": (3505, "i2"), "extensions": (3507, "u4")},
    **{"count": (3513, "u8"), "first_trace": (3521, "u8"), "trailers": (3529, "i4")},
}
TYPES = {2: "i4", 3: "i2", 5: "f4", 6: "f8", 8: "i1", 9: "i8", 10: "u4", 11: "u2", 12: "u8", 16: "u1"}
TEXT = "".join(f"C{line:2} A SURVEY OF OUR OWN".ljust(80) for line in range(1, 41)).encode("cp037")

LINE, BIN = (each.ravel() for each in np.indices((4, 11)))
STACK = {"iline": 100 + LINE, "xline": 300 + BIN}


def wavelets(count=LINE.size, samples=50):
    """Traces that all differ."""
    delays = np.arange(samples) - samples / 3 - 0.2 * (np.arange(count)[:, None] % 23)
    noise = np.random.default_rng(0).standard_normal(delays.shape)
    return (np.cos(0.6 * delays) * np.exp(-((delays / 9) ** 2)) + 0.02 * noise).astype("f4")


TRACES = wavelets()


def stored(values, kind, endian):
    return np.ascontiguousarray(values, (">" if endian == "big" else "<") + kind).view(np.uint8)


def ibm_words(samples, spare_digits=0):
    """With `spare_digits` leading zeros in each fraction, the numbers are not normalised."""
    size = np.abs(samples.astype("f8"))
    exponent = np.floor(np.log2(np.maximum(size, 1e-70)) / 4).astype(int) + 1 + spare_digits
    fraction = np.floor(size / 16.0**exponent * 2**24).astype(int)
    return (samples < 0).astype(int) << 31 | (exponent + 64) << 24 | fraction


def filled(rows, size, table, values, endian):
    block = np.zeros((rows, size), np.uint8)
    for name, each in values.items():
        byte, kind = table[name]
        whole = np.broadcast_to(each if kind[0] == "f" else np.rint(each), rows)
        block[:, byte - 1 : byte - 1 + int(kind[1])] = stored(whole, kind, endian).reshape(rows, -1)
    return block


def trace_records(traces=TRACES, words=STACK, endian="big", format=5, body=None):
    """One row of bytes a trace, which is all that a Seismic Unix file holds."""
    headers = filled(len(traces), 240, TRACE_WORDS, {"ns": traces.shape[1], "dt": 4000} | words, endian)
    if body is None:
        body = (
            stored(ibm_words(traces), "u4", endian) if format == 1 else stored(traces, TYPES[format], endian)
        )
    return np.hstack([headers, body])


def file_header(endian="big", text=TEXT, **binary):
    header = filled(1, 3600, BINARY_WORDS, {"ns": 50, "dt": 4000, "format": 5} | binary, endian)
    return text + header.tobytes()[3200:]


def segy(traces=TRACES, words=STACK, endian="big", format=5, body=None, between=b"", **binary):
    """The bytes of a file. `binary` has words of its binary header, and `between` follows that."""
    header = file_header(endian, **{"ns": traces.shape[1], "format": format} | binary)
    return header + between + trace_records(traces, words, endian, format, body).tobytes()


@dataclass
class Imported:
    data: np.ndarray
    header: object
    said: str

    @property
    def axis1(self):
        axis = self.header.axis(1)
        return axis.o, axis.d, axis.unit

    @property
    def keys(self):
        return ",".join(self.header.axis(number).label for number in range(2, self.data.ndim + 1))

    @property
    def traces(self):
        return self.data.reshape(-1, self.data.shape[-1])


def imported(content, *arguments, name="in.sgy"):
    """Run from-segy in the working folder."""
    Path(name).write_bytes(content)
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always", UserWarning)
        from_segy_main([name, "data.rsf", *arguments])
    return Imported(*read_rsf("data.rsf"), "\n".join(str(each.message) for each in caught))


def exported(samples, *arguments, name="out.sgy", **keys):
    """Run to-segy on a result that descends from the last import, and return the file's bytes."""
    write_rsf("result.rsf", samples.astype("f4"), like=read_rsf("data.rsf")[1], **keys)
    to_segy_main(["result.rsf", name, *arguments])
    return Path(name).read_bytes()


def rows_of(path, samples=50):
    """The header bytes and the samples of a file of big-endian IEEE floats."""
    records = np.frombuffer(Path(path).read_bytes()[3600:], np.uint8).reshape(-1, 240 + 4 * samples)
    return records[:, :240], records[:, 240:].copy().view(">f4").astype("f4")


def word_in(headers, name, endian="big"):
    byte, kind = TRACE_WORDS[name]
    return headers[:, byte - 1 : byte - 1 + int(kind[1])].copy().view("<>"[endian == "big"] + kind)[:, 0]


def line(shots=6, channels=16):
    """The words of a towed line, shot by shot. Neighbouring midpoints have different offsets."""
    shot, channel = (each.ravel() for each in np.indices((shots, channels)))
    sx, offset = 1000 + 25 * shot, 100 + 25 * channel
    words = {"fldr": 11 + shot, "tracf": 1 + channel, "cdp": 1 + 2 * shot + channel, "offset": offset}
    return words | {"sx": sx, "gx": sx + offset, "trid": np.ones(shot.size)}


def picked(words, which):
    return {name: values[which] for name, values in words.items()}


@pytest.fixture(autouse=True)
def in_own_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.delenv("DATAPATH", raising=False)
