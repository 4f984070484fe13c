import io

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from seisdict import SeisdictError
from seisdict.files.rsf.header import END_OF_HEADER, LONGEST_HEADER, Axis, Header, read_header


def parsed(raw, buffer_size=1 << 16):
    return read_header(io.BufferedReader(io.BytesIO(raw), buffer_size), "x.rsf")


@pytest.mark.parametrize(
    ("text", "keys"),
    [
        ("a=1 history words\n\ta=2", {"a": "2"}),
        ('title="n1=7 and more" b=', {"title": "n1=7 and more", "b": ""}),
        ('"n1=7" note=gain=2', {"note": "gain=2"}),
        ("label1=Two way time # a=1", {"label1": "Two", "a": "1"}),
        ("t='one two'", {"t": "'one"}),
    ],
)
def test_grammar_is_madagascars(text, keys):
    assert Header(text).keys == keys


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "latin-1"])
@pytest.mark.parametrize("newline", ["\n", "\r\n", "\r"])
def test_any_editor_gives_the_same_header(encoding, newline):
    header, _ = parsed(newline.join(["n1=4", 'unit2="µm"', "n2=3 d2=2.5"]).encode(encoding))
    assert header.shape == (3, 4)
    assert header.axis(2).d == 2.5


def test_foreign_bytes_are_passed_on_unchanged():
    header, _ = parsed(b'unit2="\xb5m"')
    assert header.continued("p", {}).startswith(b'unit2="\xb5m"\n')


def test_missing_axes_have_madagascars_defaults():
    header = Header("n1=4 n3=2")
    assert header.shape == (2, 1, 4)
    assert header.axis(5) == Axis(1, 0.0, 1.0, "", "")


@pytest.mark.parametrize("text", ["n2=3", "n1 = 4", "n1=0", "n1=-4", "n1=4.7", "n1=1e1", "n1=", "n1=4 n10=2"])
def test_doubtful_lengths_are_refused(text):
    with pytest.raises(SeisdictError, match=r"n1|n10"):
        _ = Header(text).shape


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("data_format=float", ("native", "float")),
        ("esize=0", ("ascii", "float")),
        ("esize=0 data_format=xdr_short", ("xdr", "short")),
    ],
)
def test_formats(text, expected):
    assert Header(text).format == expected


@pytest.mark.parametrize("text", ["esize=4", "data_format=native_flaot", "data_format=ibm_float"])
def test_unknown_formats_are_refused(text):
    with pytest.raises(SeisdictError, match="data_format"):
        _ = Header(text).format


def test_unclosed_quote_is_refused_with_its_line():
    with pytest.raises(SeisdictError, match="line 2"):
        _ = Header('n1=4\ntitle="oops n1=5\n').keys


def test_endless_text_is_refused():
    with pytest.raises(SeisdictError, match="runs past"):
        parsed(b"x" * (LONGEST_HEADER + 1))


@pytest.mark.parametrize("padding", range(65530, 65538))
def test_end_mark_is_found_across_reads(padding):
    header, ahead = parsed(b"\n" * padding + END_OF_HEADER + b"\0\1")
    assert len(header.text) == padding
    assert b"\0\1".startswith(ahead)


@given(st.text(), st.floats(allow_nan=False, allow_infinity=False))
def test_text_stays_text_and_numbers_keep_every_digit(text, number):
    title = text + '" n1=7\nn1=8'
    header, ahead = parsed(Header("n1=4").continued("p n1=9", {"title": title, "o1": number}))
    assert ahead is None
    assert set(header.keys) == {"n1", "title", "o1"}
    assert header.axis(1) == Axis(4, o=number)


def test_numpy_numbers_are_written_bare():
    text = Header("").continued("p", {"n1": np.int64(3), "d1": np.float32(0.004), "o1": None})
    assert text.endswith(b"\n\n\tn1=3\n\td1=0.004\n")
