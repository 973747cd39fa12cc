"""Valid files of each kind that lpkit reads, which between them have every section."""

import csv
import io
import random
import re
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import NamedTuple

import lpkit
from lpkit.io.formats import read_statuses, read_values
from lpkit.io.formats.blocks import read_blocks
from lpkit.io.formats.condata import read_condata
from lpkit.io.formats.mps.data_set import HEADINGS

# A card to a line, with | between its fields. Each # becomes a random positive number.
CARDS = """\
NAME||sample
OBJSENSE||MAX
OBJNAME||gain
REFROW||order
ROWS
N|spare
N|gain
L|room
G|order
E|blend
L|switched
LAZYCONS
L|cap
USERCUTS
G|cut
COLUMNS
|x|gain|#|room|#
||cap|#|switched|-#
|first|'MARKER'||'INTORG'
|z|gain|-#|cut|#
|whole|room|#|spare|#
|last|'MARKER'||'INTEND'
S2|curve|'MARKER'||'SOSORG'
|y|order|1|blend|#
|w|order|2
|end|'MARKER'||'SOSEND'
|u|blend|-#
|v|room|#
RHS
|rhs|room|#|gain|#
|rhs|blend|-#
RANGES
|range|blend|-#|order|#
BOUNDS
UP|bound|z|#
BV|bound|z
LI|bound|whole|-2
UI|bound|whole|7
MI|bound|y
PL|bound|y
FR|bound|w
LO|bound|x|#
SC|bound|x|1000
FX|bound|u|#
SI|bound|v|9
BRANCH
UP||whole|#|z|#
SOS
S1|either
|x||1
|u||2
INDICATORS
IF|switched|z|1
ENDATA
"""
OPENINGS = (
    "",
    "*SENSE:Maximize\n",
    "*<meta creator='lp_solve v5.5'>\n*<meta origsense='MAX'>\n",
    "* Non-zeros:  4\n* Format:     Free MPS\n",
)
LP = r"""\Problem name: sample
Maximize
 gain: # x + 2y - 1/3 z + # w[1,2] - # caf_ + # Constant
\* constant term = -# *\
Subject To
 room: x + y - # z <= #
 -# <= x - y + whole <= #
 low: x + # u >= -#
 low_upper: x + # u <= #
 switched: z = 1 -> x + v
   + # y = #
 x, y >= 0; 2 x <= 3 y + # /* a
 comment */
Lazy Constraints 2
 cap: x <= #
User Cuts
 cut: z + whole >= -#
Bounds
 x <= 1000
 -inf <= y <= #
 w[1,2] free
 u = #
 Constant = 1
General
 whole, caf_
Binary
 z
Semi-Continuous
 x >= #
Semi-Integers
 v
SOS
 curve: S2:: x:1 y:2
   u:3
\lpkit constant: Constant
\lpkit range: low low_upper
\lpkit name: caf_ "caf\u00e9"
End
"""
BASIS = "NAME||sample\nXU|x|room\nXL|y|order|#\nUL|z|_dummy_\nLL|w\nBS|u\nENDATA\n"
PRIMAL = "_VAR_|_VALUE_|_STATUS_\nx|#|B\n'=y|-#|U\ncafé|.|\na, b|NA|I_L\n"
DUAL = "A title\n_OBJ_ID_|_ROW_|_STATUS_\ngain|room|B\ngain|order|l\n||\ngain|blend|F\n"
BLOCKS = "_ROW_|_BLOCK_\nroom|1\norder|2\nblend|\ncap|#\nroom|1.0\n"
CONSTRAINTS = """\
_ID_|x|y|z|_TYPE_|_RHS_
gain|#|#||MAX|
room|#|-#|1|LE|#
|1|1||NE|3
|1||#|EQ|#
||1|1|GT|-#
|-#|-inf||LOWERBD|
|#|#|inf|UPPERBD|
|||1|BINARY|
||2||FIXED|
"""


class Kind(NamedTuple):
    suffix: str
    make: Callable[[random.Random], str]
    read: Callable[[Path], object]


def with_numbers(template: str, generator: random.Random) -> str:
    return re.sub("#", lambda _: generator.choice(["1", "3", "2.5", "0.125", "4e2"]), template)


def cells_of(template: str, generator: random.Random) -> list[list[str]]:
    return [line.split("|") for line in with_numbers(template, generator).splitlines()]


def mps_text(template: str, is_fixed: bool, generator: random.Random) -> str:
    lines, name = [generator.choice(OPENINGS)], ""
    for cells in cells_of(template, generator):
        kind, own_name, key, value, second_key, second_value = [*cells, *[""] * 6][:6]
        name = own_name or (name if key and not kind else "")
        if len(kind) > 2:
            line = f"{kind:14}{key}"
        elif is_fixed:
            line = f" {kind:2} {own_name:8}  {key:8}  {value:>12}   {second_key:8}  {second_value}"
            line = line.replace("room", "a rm")  # only this format has spaces in names
        else:
            line = " ".join(["", kind, name, key, value, second_key, second_value])
            line += generator.choice(["", "", "", " $ remark", "\n* remark"])
        lines.append(line.rstrip() + "\n")
    return "".join(lines)


def csv_text(template: str, generator: random.Random) -> str:
    rows, text = cells_of(template, generator), io.StringIO()
    if (delimiter := generator.choice(",,;\t")) == ";":
        rows = [[re.sub(r"(?<=\d)\.", ",", cell) for cell in row] for row in rows]
    quoting = generator.choice([csv.QUOTE_MINIMAL, csv.QUOTE_ALL])
    csv.writer(text, delimiter=delimiter, quoting=quoting).writerows(rows)
    return text.getvalue()


KINDS = {
    "free": Kind(".mps", partial(mps_text, CARDS, False), lpkit.read),
    "fixed": Kind(".mps", partial(mps_text, CARDS, True), lpkit.read),
    "lp": Kind(".lp", partial(with_numbers, LP), lpkit.read),
    "data-set": Kind(".csv", partial(csv_text, "|".join(HEADINGS) + "\n" + CARDS), lpkit.read),
    "free-basis": Kind(".bas", partial(mps_text, BASIS, False), lpkit.read_basis),
    "fixed-basis": Kind(".bas", partial(mps_text, BASIS, True), lpkit.read_basis),
    "values": Kind(".csv", partial(csv_text, PRIMAL), read_values),
    "primalin": Kind(".csv", partial(csv_text, PRIMAL), lambda path: read_statuses(path, "_VAR_")),
    "dualin": Kind(".csv", partial(csv_text, DUAL), lambda path: read_statuses(path, "_ROW_")),
    "blocks": Kind(".csv", partial(csv_text, BLOCKS), read_blocks),
    "constraints": Kind(".csv", partial(csv_text, CONSTRAINTS), read_condata),
}
