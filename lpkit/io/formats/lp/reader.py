"""The sections of an LP file, and what the user is told of its mistakes and doubts."""

import re
from collections import Counter

import numpy as np

from lpkit.base.errors import DataError
from lpkit.core.conditions import SOS
from lpkit.core.problem import Problem
from lpkit.io.formats.lp import grammar
from lpkit.io.formats.lp.draft import remarks
from lpkit.io.formats.lp.quotients import with_quotients
from lpkit.io.formats.lp.syntax import KEYWORD, XPRESS_SETS, is_lp_solve
from lpkit.io.formats.source import Source, checked_set, quote
from lpkit.io.formats.text import count_lines
from lpkit.numerics.linalg import NONE

TYPOGRAPHY = {"-": "\u2010\u2011\u2012\u2013\u2014\u2212", "≤": "⩽≦", "≥": "⩾≧"}
BACKSLASH_COMMENT = re.compile(r"\\(?:\*[^\\]*\*\\)?.*")
COMMENT = re.compile(rf"{BACKSLASH_COMMENT.pattern}|/\*(?s:.*?)(?:\*/|(?P<unclosed>\Z))")
SPACE, REST_OF_LINE, COLON = map(re.compile, (r"\s*+", ".*", r"[ \t]*:"))
INDENT = re.compile(r"^[^\S\n]*+(?=\S)", re.MULTILINE)
SEVERAL_OBJECTIVES = re.compile(r"\s*+multi-objectives?\b", re.IGNORECASE)
DIVISION = re.compile(r"/[0-9.]+$")
LOOKS_LIKE_ALGEBRA = re.compile(r".*[²³]$|(?:abs|sqrt)?\(.*\)$|\|.+\||[$€£][0-9]")
ODD_SIGN = re.compile(r"[/²³(|$€£,]")
"""A name without any is neither of these, nor like a list."""

LP_SOLVE = "the file seems to be in lp_solve's dialect, and not in the CPLEX LP format"
INDICATOR = "an indicator constraint stands among the rows, as z = 1 -> row or z = 0 -> row"
SWITCH = r"(?<![<>=])==?\s*+[01](?:\.0*+)?\s*+"
FOREIGN_LINES = {
    rf"{SWITCH}(?:<--?>|<-|[↔⇔←])": "indicator constraints with <-> or <- are not supported",
    rf"{SWITCH}(?:--?>|=>|[→⇒])": INDICATOR,
    r"(?i)\bS[12]\s*+::": "a special ordered set stands among the rows or in the section SOS",
}
"""Whatever stops the reader on such a line, this is the cause, unless it is `in_condition`."""
LIKELY_CAUSES = {
    r"<?->": INDICATOR,
    r"!=|<>|≠": grammar.NOT_EQUAL,
    r"#|//": grammar.OTHER_COMMENT,
    r"(?i)(free|unrestricted)[ \t]*(\n|$)": "a variable is made free in the section Bounds",
    r"(?i)(integer|binary)[ \t]*(\n|$)": "such variables are listed below General or Binary",
    r"\*\s*[0-9.]": "a coefficient is one number, and comes before its variable",
    r"[-+\s]*\[|\^|\*": "quadratic terms are not supported",
    r",[0-9]": "a number cannot hold a comma",
    r"/": "the format has no division but that of two numbers, as in 1/3 x",
}


def read_lp(data: bytes, source: Source) -> Problem:
    count_lines(np.frombuffer(data, np.uint8), source)  # for its limit
    text = data.decode()
    reader = Reader(text, source)
    try:
        reader.read_sections()
    except grammar.ExpectedError as error:
        raise reader.expected(str(error)) from None
    except grammar.StatementError as error:
        parser = reader.parser
        word, earlier = reader.text[parser.at : parser.word_end], reader.line(parser.earlier_label)
        cause = str(error).format(word=word, quoted=quote(word), earlier=earlier)
        raise reader.error(parser.at, cause) from None
    reader.draft.cut(reader.text)
    reader.check_conditions()
    reader.doubt_variables()
    reader.report_warnings()
    return with_quotients(reader.draft.problem(text, source), reader.text)


class Reader:
    """Each `read_` method starts after its section's keyword, and stops before the next."""

    def __init__(self, text: str, source: Source) -> None:
        self.text, self.source = text, source
        for plain, signs in TYPOGRAPHY.items():
            for sign in signs:
                self.text = self.text.replace(sign, plain)
        comment = COMMENT if "/" in text else BACKSLASH_COMMENT  # which is far quicker to find
        self.text = comment.sub(self.blanks_for, self.text)
        self.parser = grammar.Parser(self.text)
        self.parser.has_sums_as_sets = bool(remarks(XPRESS_SETS, r"(\n)", text))
        self.draft = self.parser.draft
        self.section_indent, self.indents_content = 0, False
        self.last_line = 0, -1, 0
        self.doubts: dict[str, tuple[int, str]] = {}
        self.times: Counter[str] = Counter()
        # With their places in the text, for what only the whole file shows.
        self.objective_place = self.equation_place = NONE
        self.sets: list[tuple[int, SOS]] = []
        self.thresholds: dict[int, tuple[int, float]] = {}

    def blanks_for(self, comment: re.Match[str]) -> str:
        """What follows a comment keeps its line and its column."""
        if comment.lastgroup == "unclosed":
            raise self.source.error(self.line(comment.start()), "no */ closes this comment")
        lines = comment[0].split("\n")
        return "\n" * (len(lines) - 1) + " " * len(lines[-1]) * comment[0].startswith("/")

    def read_sections(self) -> None:
        keyword = self.first_keyword()
        while keyword and keyword.lastgroup != "end":
            self.section_indent = self.indent(keyword.start())
            self.parser.at = self.skip(COLON, keyword.end())
            self.read_section(str(keyword.lastgroup), keyword.start())
            keyword = KEYWORD.match(self.text, self.next_word())
        if keyword is None:
            cause = LP_SOLVE if is_lp_solve(self.text) else "the file may be cut short"
            self.warn(len(self.text.rstrip()) - 1, f"End is missing; {cause}")
        elif self.text[keyword.end() :].strip("; \t\n"):
            self.warn(keyword.end(), "the text after End is ignored")

    def first_keyword(self) -> re.Match[str] | None:
        for line in INDENT.finditer(self.text):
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
        draft = self.draft
        if kind in ("min", "max"):
            self.read_objective(kind, start)
        elif kind in ("rows", "more_rows", "sets"):
            self.read_rows(only_sets=kind == "sets")
        elif kind == "bounds":
            grammar.read_bounds(self.parser)
        elif kind in ("general", "binary", "semicontinuous", "semi_integer"):
            members = self.read_names(has_thresholds=kind.startswith("semi"))
            draft.binary += members if kind == "binary" else []
            draft.general += members if kind in ("general", "semi_integer") else []
            draft.semicontinuous += members if kind.startswith("semi") else []
        elif not grammar.is_section_over(self.parser):
            raise self.error(start, f"{kind.replace('_', ' ')} are not supported")

    def read_objective(self, sense: str, start: int) -> None:
        parser, draft, first = self.parser, self.draft, self.draft.terms
        if self.objective_place != NONE or SEVERAL_OBJECTIVES.match(self.text, parser.at):
            raise self.error(start, "several objectives are not supported")
        self.indents_content = self.indent(self.next_word()) > self.section_indent
        self.objective_place, draft.offset, is_equation = grammar.read_objective(parser)
        self.equation_place = parser.label if is_equation else NONE
        draft.sense, draft.objective_name = sense, self.text[parser.label : parser.label_end]
        draft.objective = draft.take_terms(first)

    def read_rows(self, only_sets: bool) -> None:
        while (found := grammar.read_rows(self.parser, only_sets))[0] != NONE:
            kind, place, first = found
            columns, weights = (part.tolist() for part in self.draft.take_terms(first))
            name = self.text[self.parser.label : self.parser.label_end]
            self.sets.append((place, SOS(kind, columns, weights, name)))

    def read_names(self, has_thresholds: bool) -> list[int]:
        members: list[int] = []
        while (start := self.next_word()) < len(self.text) and not self.ends_names(start):
            first = self.draft.terms
            place = grammar.read_names(self.parser, has_thresholds)
            columns, values = self.draft.take_terms(first)
            members += columns.tolist()
            if place != NONE:
                self.thresholds[members[-1]] = place, float(values[-1])
        return members

    def ends_names(self, at: int) -> bool:
        """Where a variable is called `bin` or `end`, only the layout can tell it from a keyword."""
        keyword = KEYWORD.match(self.text, at)
        if keyword is None or grammar.column_of(self.parser, at, keyword.end()) == NONE:
            return keyword is not None
        following = self.skip(SPACE, keyword.end())
        if following == len(self.text) and keyword.lastgroup == "end":
            return True
        if at - self.line_around(at)[0] > self.section_indent:
            return False
        neighbours = max(self.indent(self.parser.at), self.indent(following))
        if self.indents_content or neighbours > self.section_indent:
            return True
        self.warn(at, "{} is read as a variable, and not as a section", keyword[0])
        return False

    def check_conditions(self) -> None:
        draft, names = self.draft, self.draft.var_names
        self.parser.in_condition = True
        for column, (at, threshold) in self.thresholds.items():
            if abs(draft.lower[column]) > 0:
                raise self.error(at, f"{quote(names[column])} has another lower bound in Bounds")
            draft.lower[column] = threshold
        lower, upper, integer = draft.domains()
        for _, column, _, at in draft.switches.reshape(-1, 4).tolist():
            if not (integer[column] and lower[column] >= 0 and upper[column] <= 1):
                cause = f"an indicator must be a binary variable, and {quote(names[column])} is not"
                raise self.error(at, cause)
        for number, (at, given) in enumerate(self.sets, 1):
            try:
                draft.sets.append(checked_set(given, number, names))
            except DataError as error:
                raise self.error(at, str(error)) from None

    def doubt_variables(self) -> None:
        draft, names = self.draft, self.draft.var_names
        for column, name in enumerate(names if ODD_SIGN.search("".join(names)) else ()):
            if DIVISION.search(name):
                cause = "{} is read as a name, for a variable has no division; write 1/2 x"
                self.warn(draft.name[column], cause, name)
            elif LOOKS_LIKE_ALGEBRA.match(name) or draft.is_like_a_list[column]:
                self.warn(draft.name[column], "{} is read as the name of one variable", name)
        for column in np.flatnonzero((draft.upper < 0) & np.isnan(draft.lower)).tolist():
            cause = "{} has a negative upper bound and keeps its lower bound of 0: it is infeasible"
            self.warn(draft.bound_place[column], cause, names[column])
        uses = np.bincount(draft.column, minlength=len(names))
        for column in np.flatnonzero(draft.right_side_place[: len(names)]).tolist():
            at, name = draft.right_side_place[column], names[column]
            as_a_kind = rf"(?m)(?<![<>])=[ \t]*+{name}[ \t]*+$"
            if name in ("S1", "S2") and uses[column] == len(re.findall(as_a_kind, self.text)):
                cause = "{} is read as a variable; a special ordered set belongs in the section SOS"
                self.warn(at, cause, name)
            elif uses[column] == 1:  # a unit or a remark, as in "<= 40 hours"
                self.warn(at, "{} is read as a variable, and is in no other row", name)
        is_costed = np.zeros(len(names), bool)
        is_costed[draft.objective[0]] = True
        if idle := {names[column].lower() for column in np.flatnonzero(is_costed & (uses == 0))}:
            for column in np.flatnonzero(~is_costed & (uses > 0)).tolist():
                if names[column].lower() in idle:
                    cause = "{} in the rows is not the objective's variable, for case matters"
                    self.warn(self.objective_place, cause, names[column])
        if self.equation_place != NONE and draft.objective_name in names:
            cause = "the variable {} has the objective's name, but is not tied to its value"
            self.warn(self.equation_place, cause, draft.objective_name)

    def warn(self, at: int, cause: str, name: str = "", times: int = 1) -> None:
        """`cause` has {} for the name. The first warning stands for all of its kind."""
        if cause not in self.doubts or at < self.doubts[cause][0]:
            self.doubts[cause] = at, name
        self.times[cause] += times

    def report_warnings(self) -> None:
        doubts = self.parser.doubts.reshape(-1, 4).tolist()
        for cause, (times, at, start, end) in zip(grammar.DOUBTS, doubts, strict=True):
            if times:
                self.warn(at, cause, self.text[start:end], times)
        for cause in sorted(self.doubts, key=self.doubts.__getitem__):
            at, name = self.doubts[cause]
            line = self.line(self.skip(SPACE, at))
            self.source.warn(line, cause.format(quote(name)), self.times[cause])

    def error(self, at: int, cause: str) -> DataError:
        at = min(self.skip(SPACE, at), len(self.text.rstrip()))
        start, end, _ = self.line_around(at)
        if not self.parser.in_condition:
            line = self.text[start:end]
            cause = next(
                (why for sign, why in FOREIGN_LINES.items() if re.search(sign, line)), cause
            )
        if is_lp_solve(self.text):
            cause = f"{LP_SOLVE}; have lp_solve write it as MPS"
        return DataError(f"{self.source.place(self.line(at))}, column {at - start + 1}: {cause}")

    def expected(self, what: str) -> DataError:
        at = self.next_word()
        for pattern, cause in LIKELY_CAUSES.items():
            if re.compile(pattern).match(self.text, at):
                return self.error(at, cause)
        rest = self.text[at : self.skip(REST_OF_LINE, at)].rstrip()
        return self.error(at, f"expected {what}, but found {quote(rest) if rest else 'no more'}")

    def skip(self, pattern: re.Pattern[str], at: int) -> int:
        found = pattern.match(self.text, at)
        return found.end() if found else at

    def next_word(self) -> int:
        return self.skip(SPACE, self.parser.at)

    def line(self, at: int) -> int:
        return self.text.count("\n", 0, at) + 1

    def indent(self, at: int) -> int:
        return self.line_around(at)[2]

    def line_around(self, at: int) -> tuple[int, int, int]:
        """Its start, end and indent. It is remembered, as a long line may be asked about often."""
        if not self.last_line[0] <= at <= self.last_line[1]:
            start = self.text.rfind("\n", 0, at) + 1
            self.last_line = start, self.skip(REST_OF_LINE, at), self.skip(INDENT, start) - start
        return self.last_line
