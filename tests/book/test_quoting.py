"""The numbers and claims that a paper.tex takes from the flows."""

import pytest
from Recipes import quoting
from Recipes.scores import SKIPPED, Row
from seisdict import SeisdictError

DDTF = Row("ddtf/denoise", "5", "", "DDTF", "19.23", "20.56", "23.00", file="ddtf")
BM4D = Row("ddtf/denoise", "5", "", "BM4D", "18.69", "22.20", "", file="bm4d")


def defined(text, built=(DDTF, BM4D)):
    return quoting.definitions(text, built, [DDTF, BM4D], {"denoise/seconds/full": 12.4})


@pytest.mark.parametrize(
    ("text", "name", "value"),
    [
        (r"\snr{denoise/ddtf}", "snr denoise/ddtf", "20.6"),
        (r"\printed{denoise/ddtf}", "printed denoise/ddtf", "19.2"),
        (r"\default{denoise/ddtf}", "default denoise/ddtf", "23.0"),
        (r"\ahead{denoise/bm4d}{denoise/ddtf}", "ahead denoise/bm4d denoise/ddtf", "1.6"),
        (r"\measured{denoise/seconds/full}", "measured denoise/seconds/full", "12"),
    ],
)
def test_a_macro_gets_its_number(text, name, value):
    assert rf"\defineflow{{{name}}}{{\ensuremath{{{value}}}}}" in defined(text)


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (r"\ahead{denoise/ddtf}{denoise/bm4d}", "is not ahead of"),
        (r"\level{denoise/ddtf}{denoise/bm4d}", "is not level with"),
        (r"\snr{denoise/mssa}", "no Compare line"),
        (r"\measured{denoise/seconds/none}", "no flow measures"),
    ],
)
def test_a_false_claim_or_an_unknown_result_stops_the_build(text, cause):
    with pytest.raises(SeisdictError, match=cause):
        defined(text)


def test_a_paper_says_when_it_quotes_the_record_in_place_of_a_run():
    assert quoting.RECORDED not in defined("")
    without = defined(r"\snr{denoise/bm4d}", [DDTF, BM4D._replace(ours=SKIPPED)])
    assert "22.2" in without
    assert quoting.RECORDED in without
