"""The sections of an LP file, statement by statement."""

import math
import re
from collections.abc import Callable, Iterator
from typing import NamedTuple

import numpy as np

from lpkit.core.problem import INFINITE_BOUND, Problem
from lpkit.io.formats.lp.bulk import Bulk
from lpkit.io.formats.lp.conditions import Conditions
from lpkit.io.formats.lp.constant import with_constant
from lpkit.io.formats.lp.draft import Draft
from lpkit.io.formats.lp.scanner import (
    EQUAL,
    GREATER,
    LABEL,
    LESS,
    LP_SOLVE,
    REST_OF_LINE,
    SPACE,
    Scanner,
    Sum,
)
from lpkit.io.formats.lp.syntax import KEYWORD, NAME, NUMBER, is_lp_solve
from lpkit.io.formats.source import Source, quote
from lpkit.io.formats.text import count_lines

LINE = re.compile(r"^[^\S\n]*+(?=\S)", re.MULTILINE)
COLON = re.compile(r"[ \t]*:")
OBJECTIVE_EQUALS = re.compile(rf"\s*+({NAME})[ \t]*=")
SEVERAL_OBJECTIVES = re.compile(r"\s*+multi-objectives?\b", re.IGNORECASE)
SEPARATOR = re.compile(r"[ \t]*+(?:;|,(?![0-9])|(?=\n))")
FREE = re.compile(r"[ \t]+(?:free|unrestricted)(?![^\s,;])", re.IGNORECASE)
LISTED_NAME = re.compile(rf"({NAME})(?:[ \t]*[,;])?")
NAMES = rf"({NAME}(?:[ \t]*+,[ \t]*+{NAME})*+)"
LIST_COMPARED = re.compile(rf"\s*+{NAMES}(?=[ \t]*+[<>=≤≥]|{FREE.pattern})", re.IGNORECASE)
LIST_IN_RANGE = re.compile(rf"\s*+-?{NUMBER}[ \t]*+[<=≤]++[ \t]*+{NAMES}[ \t]*+[<≤]")


class Line(NamedTuple):
    start: int
    end: int
    indent: int


def read_lp(data: bytes, source: Source) -> Problem:
    count_lines(np.frombuffer(data, np.uint8), source)  # for its limit
    text = data.decode()
    reader = Reader(text, source)
    reader.read_sections()
    reader.conditions.finish()
    reader.doubt_variables()
    reader.report_warnings()
    return with_constant(reader.draft.problem(list(reader.columns), text, source), text, source)


class Reader(Scanner):
    """Each `read_` method starts after its section's keyword, and stops before the next."""

    def __init__(self, text: str, source: Source) -> None:
        super().__init__(text, source)
        self.draft = Draft()
        self.bulk = Bulk(self, self.draft)
        self.conditions = Conditions(self, self.draft, text)
        self.section_indent = 0
        self.last_line = Line(0, -1, 0)
        self.has_objective = self.indents_content = False
        self.objective_equation: re.Match[str] | None = None
        self.new_on_the_right: dict[int, int] = {}  # where in the text each such column is

    def read_sections(self) -> None:
        keyword = self.first_keyword()
        while keyword and keyword.lastgroup != "end":
            self.section_indent = self.indent(keyword.start())
            self.at = self.skip(COLON, keyword.end())
            self.read_section(str(keyword.lastgroup), keyword.start())
            keyword = KEYWORD.match(self.text, self.next_word())
        if keyword is None:
            cause = LP_SOLVE if is_lp_solve(self.text) else "the file may be cut short"
            self.warn(len(self.text.rstrip()) - 1, f"End is missing; {cause}")
        elif self.text[keyword.end() :].strip("; \t\n"):
            self.warn(keyword.end(), "the text after End is ignored")

    def doubt_variables(self) -> None:
        """What only the whole file shows."""
        draft, names = self.draft, list(self.columns)
        for at, column in draft.negative_uppers(len(names)):
            cause = "{} has a negative upper bound and keeps its lower bound of 0: it is infeasible"
            self.warn(at, cause, names[column])
        uses = draft.uses_in_rows(len(names))
        for column, at in self.new_on_the_right.items():
            if self.conditions.may_be_kind_of_set(names[column], uses[column]):
                cause = "{} is read as a variable; a special ordered set belongs in the section SOS"
                self.warn(at, cause, names[column])
            elif uses[column] == 1:  # a unit or a remark, as in "<= 40 hours"
                self.warn(at, "{} is read as a variable, and is in no other row", names[column])
        is_costed = np.zeros(len(names), bool)
        is_costed[np.array(draft.objective.columns, int)] = True
        if idle := {names[column].lower() for column in np.flatnonzero(is_costed & (uses == 0))}:
            for column in np.flatnonzero(~is_costed & (uses > 0)).tolist():
                if names[column].lower() in idle:
                    cause = "{} in the rows is not the objective's variable, for case matters"
                    self.warn(draft.objective.start, cause, names[column])
        if (equation := self.objective_equation) and equation[1] in self.columns:
            cause = "the variable {} has the objective's name, but is not tied to its value"
            self.warn(equation.start(), cause, equation[1])

    def first_keyword(self) -> re.Match[str] | None:
        for line in LINE.finditer(self.text):
            keyword = KEYWORD.match(self.text, line.end())
            if keyword and keyword.lastgroup in ("min", "max", "rows"):
                title = self.text[: line.start()]
                if re.search(r"\S" if keyword.lastgroup == "rows" else "[<>]", title):
                    break  # an objective or a row is too much to ignore
                if title.strip():
                    self.warn(0, "the text above the first section is ignored")
                return keyword
        raise self.expected("Minimize or Maximize")

    def read_section(self, kind: str, start: int) -> None:
        if kind in ("min", "max"):
            self.read_objective(kind, start)
        elif kind in ("rows", "more_rows"):
            for _ in self.statements(self.bulk.read_rows):
                self.read_row()
        elif kind == "bounds":
            for _ in self.statements(self.bulk.read_bounds):
                self.read_bound()
        elif kind in ("general", "binary"):
            self.read_list(self.draft.binary if kind == "binary" else self.draft.general)
        elif kind in ("semicontinuous", "semi_integer"):
            members: list[int] = []
            self.read_list(members, self.conditions.read_threshold)
            self.draft.semicontinuous += members
            self.draft.general += members if kind == "semi_integer" else []
        elif kind == "sets":
            while not self.is_section_over():
                if not self.conditions.read_set():
                    raise self.expected("a special ordered set, such as s: S2:: x:1 y:2")
        elif not self.is_section_over():
            raise self.error(start, f"{kind.replace('_', ' ')} are not supported")

    def is_section_over(self) -> bool:
        at = self.next_word()
        return at == len(self.text) or self.heading(at) is not None

    def statements(self, read_plain_ones: Callable[[], None]) -> Iterator[None]:
        """Pauses before each one that is not plain."""
        read_plain_ones()
        while not self.is_section_over():
            yield
            if not (
                self.take(SEPARATOR) or LABEL.match(self.text, self.at) or self.is_section_over()
            ):
                raise self.expected("the end of the line")
            read_plain_ones()

    def read_objective(self, sense: str, start: int) -> None:
        if self.has_objective or SEVERAL_OBJECTIVES.match(self.text, self.at):
            raise self.error(start, "several objectives are not supported")
        self.indents_content = self.indent(self.next_word()) > self.section_indent
        equation = self.objective_equation = self.take(OBJECTIVE_EQUALS)
        name = equation[1] if equation else self.label()
        self.has_objective = self.in_objective = True
        total = self.sum(begun=self.bulk.read_terms())
        self.take(SEPARATOR)
        if not self.is_section_over():
            raise self.expected("+, - or Subject To")
        if not math.isfinite(total.constant):
            raise self.error(total.start, "the objective's constant is not finite")
        self.in_objective = False
        self.draft.set_objective(sense, name, total)

    def read_row(self) -> None:
        if self.conditions.read_set():
            return
        start, name = self.next_word(), self.label()
        if name in self.draft.row_starts:
            earlier = self.line(self.draft.row_starts[name])
            raise self.error(start, f"the row {quote(name)} is also on line {earlier}")
        if name.lower() in ("bound", "bounds"):
            self.warn(start, "{} is read as the name of a row, and not as a section", name)
        place = len(self.draft.row_names) + 1
        if place > 1 and self.text.startswith(f"{place}. ", start):
            self.warn(start, "{} is read as a coefficient, not as the row's number", f"{place}.")
        if self.conditions.read_indicator():
            self.in_condition = True
            self.draft.add_row(name, start, *self.relation(self.sum(), may_run_on=True))
            self.in_condition = False
            return
        if listed := self.listed_variables():
            body, lower, upper = self.relation(self.alone(listed[0]), may_run_on=False)
            if len(body.columns) > 1:
                raise self.error(start, "a list of variables is compared with a number")
            for column in listed:
                self.draft.add_row(name, start, self.alone(column), lower, upper)
                name = ""
            return
        left = self.sum()
        if self.conditions.read_sum_as_set(name, left):
            return
        body, lower, upper = self.relation(left, may_run_on=True)
        is_range = None not in (lower, upper) and lower != upper
        if is_range and not name and "\n" in self.text[start : self.at]:
            self.warn(start, "this line and the next are read as one range; name the rows")
        self.draft.add_row(name, start, body, lower, upper)

    def read_bound(self) -> None:
        start, known = self.next_word(), len(self.columns)
        listed = self.listed_variables()
        body = self.alone(listed[0]) if listed else self.sum(ends_with_line=True)
        lower: float | None = -math.inf
        upper: float | None = math.inf
        if not self.take(FREE):
            body, lower, upper = self.relation(body, may_run_on=False)
        if body.values != [1]:
            raise self.error(start, "a bound is on one variable, without a coefficient")
        self.warn_if_new(known, start)
        for column in listed or body.columns:
            self.draft.set_bounds(column, start, lower, upper)

    def listed_variables(self) -> list[int]:
        """The left side of a textbook's ``x, y >= 0``, if that is what follows."""
        if (found := LIST_IN_RANGE.match(self.text, self.at)) and self.columns_in(found[1]):
            cause = "it is unclear which variables each side bounds; give each side its own line"
            raise self.error(self.at, cause)
        if (found := LIST_COMPARED.match(self.text, self.at)) and self.columns_in(found[1]):
            self.at = found.end()
            return self.columns_in(found[1])
        return []

    def alone(self, column: int) -> Sum:
        return Sum(self.at, [column], [1.0], is_blank=False)

    def relation(self, left: Sum, may_run_on: bool) -> tuple[Sum, float | None, float | None]:
        """The variables of a comparison or a range, and the bounds that it puts on their sum."""
        sense = self.comparison()
        if sense is None:
            raise self.expected("<=, >= or =" if left.is_blank else "+, -, <=, >= or =")
        known = len(self.columns)
        right = self.side(variables_run_on=may_run_on and not left.columns and not left.is_blank)
        if left.columns and len(self.columns) > known:
            self.new_on_the_right |= dict.fromkeys(range(known, len(self.columns)), right.start)
        if left.columns or not right.columns:
            left.columns += right.columns
            left.values += [-value for value in right.values]
            body, limits = left, {sense: right.constant - left.constant}
        else:
            turned = {LESS: GREATER, GREATER: LESS, EQUAL: EQUAL}[sense]
            body, limits = right, {turned: left.constant - right.constant}
        if left.is_blank and right.columns:
            raise self.error(left.start, "the comparison has no left side")
        if (second := self.comparison()) is not None:
            last = self.side()
            if second != sense or sense == EQUAL or body is left or last.columns:
                cause = "a range has variables only in its middle, between two <= or two >="
                raise self.error(left.start, cause)
            limits[second] = last.constant - body.constant
        lower, upper = (limits.get(side, limits.get(EQUAL)) for side in (GREATER, LESS))
        if not ((lower or 0) < INFINITE_BOUND and (upper or 0) > -INFINITE_BOUND):
            raise self.error(left.start, "no finite value can meet this infinite bound")
        return body, lower, upper

    def side(self, variables_run_on: bool = False) -> Sum:
        at = self.next_word()
        if "\n" in self.text[self.at : at] and self.heading(at):
            raise self.expected("a right-hand side")
        total = self.sum(True, variables_run_on)
        if total.is_blank:
            raise self.expected("a right-hand side")
        return total

    def read_list(self, members: list[int], read_more: Callable[[int], None] | None = None) -> None:
        """`read_more` takes what may follow a variable's name."""
        members += self.bulk.read_names()
        while (start := self.next_word()) < len(self.text) and not self.ends_list(start):
            self.at, known = start, len(self.columns)
            if not (listed := self.take(LISTED_NAME)):
                raise self.expected("the name of a variable")
            members += self.columns_in(listed[1]) or [self.column(listed[1], start)]
            self.warn_if_new(known, start)
            if read_more:
                read_more(members[-1])
            members += self.bulk.read_names()

    def ends_list(self, at: int) -> bool:
        """Where a variable is called `bin` or `end`, only the layout can tell it from a keyword."""
        keyword = KEYWORD.match(self.text, at)
        if keyword is None or keyword[0] not in self.columns:
            return keyword is not None
        following = self.skip(SPACE, keyword.end())
        if following == len(self.text) and keyword.lastgroup == "end":
            return True
        if at - self.line_around(at).start > self.section_indent:
            return False
        if (
            self.indents_content
            or max(map(self.indent, (self.at, following))) > self.section_indent
        ):
            return True
        self.warn(at, "{} is read as a variable, and not as a section", keyword[0])
        return False

    def indent(self, at: int) -> int:
        return self.line_around(at).indent

    def line_around(self, at: int) -> Line:
        """The last one is remembered, since a long line may be asked about at every word."""
        if not self.last_line.start <= at <= self.last_line.end:
            start = self.line_start(at)
            self.last_line = Line(
                start, self.skip(REST_OF_LINE, at), self.skip(LINE, start) - start
            )
        return self.last_line
