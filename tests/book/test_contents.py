"""The book covers the papers, and their texts agree with what is recorded."""

import re

import pytest
from Recipes import quoting, scores, tables
from Recipes.chapters import BOOK, PAPERS, QUICK, check_claims
from seisdict import SeisdictError

FIGURES = {"ddtf": 15, "mcddtf": 14, "dsd": 20, "slopedl": 3, "otdl": 15}


def recorded(paper, file="recorded.tsv"):
    return [row for row in scores.read(BOOK / file) if row.experiment.startswith(f"{paper}/")]


def sources(paper):
    return {f"{paper}/{p.parent.name}": p.read_text("utf-8") for p in BOOK.glob(f"{paper}/*/SConstruct")}


@pytest.mark.parametrize("paper", PAPERS)
def test_each_figure_is_drawn_once(paper):
    drawn = re.findall(r'^Result\(\s*"fig(\d\d)"', "\n".join(sources(paper).values()), re.MULTILINE)
    assert sorted(map(int, drawn)) == list(range(1, FIGURES[paper] + 1))


@pytest.mark.parametrize("paper", ["dsd", "otdl"])
def test_both_tables_are_recorded(paper):
    assert list(tables.numbered(recorded(paper))) == ["Table 1", "Table 2"]


@pytest.mark.parametrize("paper", [*PAPERS, "madagascar"])
def test_every_comparison_is_recorded(paper):
    comparing = {name for name, text in sources(paper).items() if "Compare(" in text}
    assert {row.experiment for row in recorded(paper)} == comparing


@pytest.mark.parametrize("paper", PAPERS)
def test_the_quick_edition_touches_the_paper_without_field_data(paper):
    (experiment,) = {row.experiment for row in recorded(paper, "recorded-quick.tsv")}
    assert experiment in QUICK
    assert "Field(" not in sources(paper)[experiment]


@pytest.mark.parametrize("paper", PAPERS)
def test_the_paper_shows_every_figure_in_order_from_the_experiment_that_draws_it(paper):
    shown = [path.split("/Fig/") for path in quoting.plotted((BOOK / paper / "paper.tex").read_text("utf-8"))]
    assert [figure for _, figure in shown] == [f"fig{n:02}" for n in range(1, FIGURES[paper] + 1)]
    for experiment, figure in shown:
        assert f'"{figure}"' in sources(paper)[f"{paper}/{experiment}"]


@pytest.mark.parametrize("paper", PAPERS)
def test_the_record_bears_out_the_papers_claims_and_its_reverse_does_not(paper):
    rows = scores.read(BOOK / "recorded.tsv")
    check_claims(paper, rows)
    with pytest.raises(SeisdictError, match="rewrite that claim"):
        check_claims(paper, [row._replace(ours=str(-float(row.ours))) for row in rows])


def test_the_native_edition_draws_each_figure_of_the_dsd_paper_once():
    text = "\n".join(text for name, text in sources("madagascar").items() if "/dsd-" in name)
    drawn = re.findall(r'^(?:Result|Panels|Grid)\(\s*"fig(\d\d)"', text, re.MULTILINE)
    assert sorted(map(int, drawn)) == list(range(1, FIGURES["dsd"] + 1))
