"""Where the traces lie and what their samples are, whatever the headers claim."""

import numpy as np
import pytest
import segyio
from hypothesis import given
from hypothesis.extra.numpy import arrays
from segy_files import (
    STACK,
    TEXT,
    TRACES,
    TYPES,
    exported,
    file_header,
    ibm_words,
    imported,
    segy,
    stored,
    trace_records,
    wavelets,
)
from seisdict import SeisdictError
from seisdict.files.segy.samples import decode, encode

ENDIANS = ("big", "little")
END_STANZA = "((SEG: EndText))".ljust(3200).encode()
JUNK = np.random.default_rng(0).integers(0, 256, 4000, np.uint8).tobytes()
REVISION_2 = {"revision": 2, "byte_order": 0x01020304}
CDPS = {"cdp": 1001 + np.arange(len(TRACES))}


def patched(content, byte, new):
    return content[: byte - 1] + new + content[byte - 1 + len(new) :]


def with_extensions(count, endian="big", **binary):
    """Revision 2, with `count` additional headers a trace."""
    records = trace_records(endian=endian)
    extra = np.zeros((len(records), 240 * count), np.uint8)
    extra[:, 232:240] = list(b"SEG00001")
    header = file_header(endian, **REVISION_2 | {"extensions": count} | binary)
    return header + np.hstack([records[:, :240], extra, records[:, 240:]]).tobytes()


def with_junk_after_byte_180():
    records = trace_records(words=CDPS)
    records[:, 180:240] = np.frombuffer(JUNK[: 60 * len(records)], np.uint8).reshape(-1, 60)
    return file_header() + records.tobytes()


ORDINARY = {
    "an ASCII text header": segy(text=TEXT.decode("cp037").encode()),
    "a text header of zeros": segy(text=bytes(3200)),
    "samples only in the binary header": segy(words=STACK | {"ns": 0}),
    "interval only in the binary header": segy(words=STACK | {"dt": 0}),
    "interval only in the trace headers": segy(dt=0),
    "counted texts": segy(between=2 * TEXT, revision=1, texts=2),
    "texts up to an end stanza": segy(between=9 * TEXT + END_STANZA, revision=1, texts=-1),
    "counted texts of zeros": segy(between=bytes(6400), revision=1, texts=2),
    "texts in revision 0": segy(between=TEXT),
    "revision 0 with a junk count of texts": segy(texts=2),
    "revision 0 with a large junk count of texts": segy(texts=8224),
    "revision 0 with a junk revision": segy(revision=64, minor=64, extensions=0x40404040),
    "revision 0 with junk that reads as 2": segy(revision=2, extensions=3, trailers=1),
    "revision 0 full of junk": patched(segy(), 3261, JUNK[:340]),
    "revision 0 full of blanks": patched(segy(), 3261, b"\x40" * 340),
    "revision 0 with junk in its trace headers": with_junk_after_byte_180(),
    "revision 1 with junk where revision 2 has words": patched(segy(revision=1), 3261, JUNK[:240]),
    "revision 1 as one little-endian number": segy(endian="little", minor=1),
    "one additional header": with_extensions(1),
    "three additional headers, little-endian": with_extensions(3, "little"),
    "revision 2.1's short count of additional headers": with_extensions(1, minor=1, extensions=1 << 16),
    "counted trailers": segy(**REVISION_2, trailers=1) + JUNK[:3200],
    "trailers after counted traces": segy(**REVISION_2, trailers=-1, count=44) + JUNK[:3200],
    "uncounted trailers": segy(**REVISION_2, trailers=-1) + TEXT + END_STANZA,
    "a stated first trace": segy(between=JUNK[:1000], **REVISION_2, first_trace=4600),
    "only the long count of samples": segy(words=STACK | {"ns": 0}, **REVISION_2, ns=0, long_ns=50),
}


@pytest.mark.parametrize("content", ORDINARY.values(), ids=ORDINARY)
def test_an_ordinary_file_is_read_in_silence_and_comes_back_with_every_byte(content):
    result = imported(content)
    np.testing.assert_array_equal(result.traces, TRACES)
    assert (result.axis1, result.said) == ((0, 0.004, "s"), "")
    assert exported(result.data) == content
    np.testing.assert_array_equal(imported(exported(2 * result.data)).traces, 2 * TRACES)


WRONG = {
    "no samples in the binary header": (segy(ns=0), "0 samples a trace in its binary header"),
    "too many samples in the binary header": (segy(ns=1500), "1500 samples a trace in its binary"),
    "samples that fit the size by chance": (segy(ns=160), "160 samples a trace in its binary"),
    "stale samples in the trace headers": (segy(words=STACK | {"ns": 1500}), "1500 samples (ns) in 44"),
    "stale samples that fit the size by chance": (segy(words=STACK | {"ns": 160}), "160 samples (ns) in 44"),
    "junk for the long count of samples": (segy(revision=2, long_ns=77), "77 samples a trace in its binary"),
    "uncounted texts": (segy(between=10 * TEXT, revision=1), "claims 0 extended text headers"),
    "counted texts that are not there": (segy(revision=1, texts=3), "claims 3 extended text headers"),
    "a padded last block": (segy() + bytes(100), "100 bytes of padding"),
    "an end-of-file mark": (segy() + b"\x1a", "1 bytes of padding"),
    "more traces than counted": (segy(**REVISION_2, count=40), "claims 40 traces"),
}


@pytest.mark.parametrize(("content", "warning"), WRONG.values(), ids=WRONG)
def test_a_wrong_claim_gives_way_to_the_evidence_and_is_named(content, warning):
    result = imported(content)
    np.testing.assert_array_equal(result.traces, TRACES)
    assert warning in result.said


REFUSED = {
    "a cut trace": (segy()[:-7], "truncated"),
    "fewer traces than counted": (segy(**REVISION_2, count=50), "44 of its 50 traces"),
    "no format code": (patched(segy(), 3225, bytes(2)), "give format="),
    "no number of samples": (segy(words=STACK | {"ns": 0}, ns=0), "give n1="),
    "text": (b"not seismic at all\n" * 500, "not Seismic Unix, nor SEG-Y"),
    "zero traces only": (segy(0 * TRACES), "no live trace"),
}


@pytest.mark.parametrize(("content", "cause"), REFUSED.values(), ids=REFUSED)
def test_what_cannot_be_known_is_refused_with_the_cause(content, cause):
    with pytest.raises(SeisdictError, match=cause):
        imported(content)


@pytest.mark.parametrize(
    ("case", "cure"), [("no format code", "format=ieee"), ("no number of samples", "n1=50")]
)
def test_the_user_can_state_what_the_headers_do_not(case, cure):
    result = imported(REFUSED[case][0], cure)
    np.testing.assert_array_equal(result.traces, TRACES)
    assert exported(result.data)[3600:] == REFUSED[case][0][3600:]


def test_traces_of_different_lengths_are_padded():
    lengths = 50 - np.arange(len(TRACES)) % 3
    records = trace_records(words=STACK | {"ns": lengths})
    content = b"".join(row[: 240 + 4 * n].tobytes() for row, n in zip(records, lengths, strict=True))
    result = imported(file_header(revision=1) + content)
    np.testing.assert_array_equal(result.traces, TRACES * (np.arange(50) < lengths[:, None]))
    assert "48 to 50 samples" in result.said


@pytest.mark.parametrize("samples", [40_000, 70_000])
def test_long_traces(samples):
    traces, short = wavelets(3, samples), samples * (samples < 1 << 16)
    content = segy(traces, {"cdp": np.arange(1, 4), "ns": short}, **REVISION_2, ns=short, long_ns=samples)
    np.testing.assert_array_equal(imported(content).traces, traces)


@pytest.mark.parametrize("endian", ENDIANS)
@pytest.mark.parametrize("format", [*TYPES, 7, 15])
def test_every_sample_format(format, endian):
    traces = np.rint(50 * TRACES) + (60 if format in (10, 11, 12, 15, 16) else 0)
    body = None
    if format in (7, 15):
        wide = stored(traces, "i4", endian).reshape(len(traces), -1, 4)
        body = (wide[..., 1:] if endian == "big" else wide[..., :3]).reshape(len(traces), -1)
    result = imported(segy(traces, endian=endian, format=format, body=body))
    np.testing.assert_array_equal(result.traces, traces)


@pytest.mark.parametrize("endian", ENDIANS)
@pytest.mark.parametrize("spare_digits", [0, 1, 2])
@pytest.mark.parametrize("scale", [1e-9, 1, 3e7])
def test_ibm_floats_need_not_be_normalised(scale, spare_digits, endian):
    body = stored(ibm_words(scale * TRACES, spare_digits), "u4", endian)
    result = imported(segy(endian=endian, format=1, body=body))
    np.testing.assert_allclose(result.traces, scale * TRACES, rtol=16.0 ** (spare_digits - 5))
    assert not result.said


def test_integers_under_one_ibm_exponent_are_no_ieee():
    """As recorders with a fixed gain write them."""
    counts = np.rint(3000 * TRACES).astype(int)
    body = stored((counts < 0).astype(int) << 31 | 70 << 24 | np.abs(counts), "u4", "big")
    result = imported(segy(format=1, body=body))
    np.testing.assert_array_equal(result.traces, counts)
    assert not result.said


@given(
    arrays("f4", (2, 20), elements={"allow_nan": False, "allow_infinity": False, "allow_subnormal": False})
)
def test_ibm_floats_are_written_to_their_precision(samples):
    np.testing.assert_allclose(decode(encode(samples, 1, "big"), 1, "big"), samples, rtol=2**-21)


@pytest.mark.parametrize(
    "traces", [TRACES, np.random.default_rng(0).normal(size=TRACES.shape)], ids=["events", "noise"]
)
@pytest.mark.parametrize("scale", [1e-6, 1, 3e4])
@pytest.mark.parametrize(("label", "truth"), [(1, "ieee"), (5, "ibm")])
def test_a_wrong_format_label_gets_a_warning_and_an_override(label, truth, scale, traces):
    traces = (scale * traces).astype("f4")
    content = patched(segy(traces, format=6 - label), 3226, bytes([label]))
    assert f"give format={truth}" in imported(content).said
    result = imported(content, f"format={truth}")
    np.testing.assert_allclose(result.traces, traces, rtol=1e-6)
    assert not result.said
    exported(2 * result.data)
    with segyio.open("out.sgy") as file:
        np.testing.assert_allclose(file.trace.raw[:], 2 * traces, rtol=2e-6)


@pytest.mark.parametrize("endian", ENDIANS)
@pytest.mark.parametrize("name", ["in.su", "shot.16"])
@pytest.mark.parametrize(("count", "samples"), [(44, 50), (1, 50), (2, 1028), (61, 256), (3, 2313)])
def test_seismic_unix_is_known_by_its_content_and_comes_back(count, samples, name, endian):
    traces = wavelets(count, samples)
    content = trace_records(traces, {"cdp": 1001 + np.arange(count)}, endian).tobytes()
    result = imported(content, name=name)
    np.testing.assert_array_equal(result.traces, traces)
    assert (result.axis1, result.said) == ((0, 0.004, "s"), "")
    assert exported(result.data, name="out.su") == content


@pytest.mark.parametrize("endian", ENDIANS)
def test_segy_and_seismic_unix_become_each_other(endian):
    words = CDPS | {"offset": -7, "sx": 123456, "scalco": -10, "delrt": 100}
    as_su = exported(imported(segy(words=words)).data, f"endian={endian}", name="out.su")
    assert as_su == trace_records(words=words, endian=endian).tobytes()
    assert exported(imported(as_su, name="in.su").data)[3600:] == segy(words=words)[3600:]
    with segyio.open("out.sgy", ignore_geometry=True) as file:
        np.testing.assert_array_equal(file.trace.raw[:], TRACES)
        assert file.samples[:2].tolist() == [100, 104]
