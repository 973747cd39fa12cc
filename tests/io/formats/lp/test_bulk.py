"""Reading plain statements in bulk changes nothing: not the problem, a warning or an error."""

import random

import highspy
import pytest

import lpkit
from lpkit.io.formats.lp import bulk, reader
from lpkit.io.formats.source import Source
from lpkit.study import generators

TEXT = """Maximize
 obj: 3 x + 2 y1 - 1e-1 z(1,2) + 0 w[3] - e1 + 4.5 item_a
Subject To
 c1: x + y1 - 2 z(1,2) <= 4
 c2: - x + 3e2 w[3]
  + 7 item_a >= -2
 2 y1 - x = 0
 c4: x + e1 + x < 2e1
Bounds
 x <= 40
 -1 <= y1 <= +inf
 z(1,2) free
 -infinity <= w[3]
 e1 = 3
 item_a >= - 2.5
General
 x y1 item_a
 e1
Binary
 w[3] x
End
"""
ODD_TEXT = (
    "+ - : <= >= = =< <> -> , ; * x c1 c1: 3 3. 1e30 1e999 2x 2e1 0 e1 X inf nan free new "
    "Subject to st bounds gen bin end sos1 lazy such abs(x) x,y1 x/2 1/3 / /2 (x é ≤ \\ /* */ ?"
)
ODD_WORDS = [*ODD_TEXT.split(), "\n", "\n", "", "", "\f"]


def outcome(text):
    source = Source("file")
    try:
        problem = reader.read_lp(text.encode(), source)
    except lpkit.DataError as error:
        return str(error)
    parts = {"A": problem.A.toarray().tolist(), "warnings": source.warnings}
    return repr(vars(problem) | parts)


def test_damaged_files_read_as_they_do_one_statement_at_a_time(monkeypatch):
    generator, texts = random.Random(0), [TEXT, TEXT.replace("-1 <=", "\f <=")]
    for _ in range(500):
        words = TEXT.replace("\n", " \n ").split(" ")
        for _ in range(generator.randint(1, 3)):
            at = generator.randrange(len(words))
            words[at : at + generator.randint(0, 1)] = [generator.choice(ODD_WORDS)]
        texts.append(" ".join(words).replace(" : ", generator.choice([":", " : "])) + "\n")
    in_bulk = list(map(outcome, texts))
    monkeypatch.setattr(bulk.Bulk, "run", lambda self, statement: False)
    for text, result in zip(texts, in_bulk, strict=True):
        assert result == outcome(text), text


@pytest.mark.parametrize("writer", ["lpkit", "highs"])
def test_what_programs_write_is_read_in_bulk(writer, tmp_path, monkeypatch):
    problem, path = generators.production(8, 6, 1), tmp_path / "plan.lp"
    lpkit.write(problem, path)
    if writer == "highs":
        highs = highspy.Highs()
        highs.silent()
        highs.readModel(str(path))
        highs.writeModel(str(path))
    monkeypatch.delattr(reader.Reader, "read_row")
    monkeypatch.delattr(reader.Reader, "read_bound")
    assert lpkit.solve(lpkit.read(path)).objective == pytest.approx(lpkit.solve(problem).objective)
