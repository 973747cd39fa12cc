"""Tables and documents keep their cells in every format."""

import subprocess
import sys
from fractions import Fraction
from xml.etree import ElementTree

from lpkit.typeset.document import Document
from lpkit.typeset.formulas import Name
from lpkit.typeset.table import Table, as_markdown

AWKWARD = "<b>&amp;$x$\\ {{ 1 }} \"'|"


def texts(html, tag):
    return ["".join(each.itertext()) for each in ElementTree.fromstring(html).iter(tag)]


def test_a_tables_html_is_well_formed_and_keeps_text_as_text():
    table = Table(AWKWARD, [AWKWARD, "n"], [[AWKWARD, Fraction(1, 3)]], [AWKWARD], marked=(0, 1))
    html = table.html()
    assert texts(html, "th") + texts(html, "td") == [AWKWARD, "n", AWKWARD, "1/3"]
    assert texts(html, "b") == texts(html, "div")[2:] == [AWKWARD]
    assert "$x$" not in html  # a notebook would take it for mathematics


def test_a_documents_html_keeps_text_as_text():
    html = Document([AWKWARD, [(AWKWARD, [2, Name(AWKWARD), "=", 1])]]).html()
    assert texts(html, "p") == texts(html, "i") == [AWKWARD]
    assert texts(html, "td") == [AWKWARD, f"2 {AWKWARD} = 1"]


def test_columns_meet_although_some_characters_are_twice_as_wide():
    lines = Table("", ["name", "n"], [["日本語", 1], ["x", 100]]).text().splitlines()
    assert lines[1:] == ["name      n", "-----------", "日本語    1", "x       100"]


def test_markdown_aligns_text_to_the_left_and_numbers_to_the_right():
    text = as_markdown(Table("", ["name", "n"], [["a|b_c", 0.5]]))
    assert text.splitlines() == ["| name | n |", "| --- | --: |", r"| a\|b\_c | 0.5 |"]


def test_only_html_needs_jinja():
    script = (
        "import sys, lpkit; problem = lpkit.example('diet'); lpkit.solve(problem); "
        "lpkit.algebra(problem).latex(); str(lpkit.Model()); assert 'jinja2' not in sys.modules"
    )
    subprocess.run([sys.executable, "-c", script], check=True)
