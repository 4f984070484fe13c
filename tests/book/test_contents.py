"""The book covers the papers, and its pages agree with what is recorded."""

import re

import pytest
from Recipes import scores, tables
from Recipes.chapters import BOOK, PAPERS, QUICK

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


@pytest.mark.parametrize("paper", PAPERS)
def test_every_comparison_is_recorded(paper):
    comparing = {name for name, text in sources(paper).items() if "Compare(" in text}
    assert {row.experiment for row in recorded(paper)} == comparing


@pytest.mark.parametrize("paper", PAPERS)
def test_the_quick_edition_touches_the_paper_without_field_data(paper):
    (experiment,) = {row.experiment for row in recorded(paper, "recorded-quick.tsv")}
    assert experiment in QUICK
    assert "Field(" not in sources(paper)[experiment]


@pytest.mark.parametrize("paper", PAPERS)
def test_the_readme_shows_the_recorded_table_and_its_pictures_exist(paper):
    text = (BOOK / paper / "README.md").read_text("utf-8")
    assert tables.GENERATED.search(text)[0] == tables.generated(recorded(paper))
    shown = set(re.findall(r"\(pictures/(\S+)\)", text))
    assert shown
    assert shown == {path.name for path in BOOK.glob(f"{paper}/pictures/*")}
