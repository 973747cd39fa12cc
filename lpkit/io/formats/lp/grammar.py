"""The statements of an LP file. Each `read_` kernel starts at `parser.at` and moves it on.

Terms pile up in the draft as they are read. A row leaves them there; those of any other statement
are taken off again.
"""

import numpy as np

from lpkit.core.problem import INFINITE_BOUND
from lpkit.io.formats.lp.draft import Draft
from lpkit.io.formats.lp.scanner import (
    ABOVE,
    ARROW,
    AT_LEAST,
    AT_MOST,
    BELOW,
    BOUNDS,
    BRACKET,
    CAPITAL_S,
    CLOSING_BRACKET,
    COLON,
    COMMA,
    DIGIT,
    DOT,
    EQUAL,
    EQUALS,
    GREATER,
    HEADING,
    HEADING_AFTER_OBJECTIVE,
    INDENT,
    INFINITE,
    LESS,
    MINUS,
    NO_KEYWORD,
    NOT_A_NUMBER,
    ONE,
    PLUS,
    POINT,
    SEPARATOR,
    SIGN,
    SLASH,
    SPACE,
    TIMES,
    TWO,
    ZERO,
    Scanner,
    breaks_line,
    comparison_at,
    end_of_free,
    end_of_label,
    end_of_name,
    end_of_number,
    is_a,
    literal,
    meaning_of,
    set_header_at,
    skip,
)
from lpkit.io.formats.words import LINE_FEED, WordTable, number_of, slot_of
from lpkit.numerics.jit import Bytes, Ints, kernel
from lpkit.numerics.linalg import NONE

PARENTHESIS, CLOSING_PARENTHESIS, EXCLAMATION_MARK, HASH, GAP = b"()!# "
NOT_EQUAL = "a linear program cannot say 'not equal'; a constraint data set can"
OTHER_COMMENT = "a comment starts with a backslash, or stands between /* and */"
DOUBTS = (
    "{} is in neither the objective nor a row above, and is created",
    "{} is read as one number; a space would make it a term",
    "{} is read as the name of a row, and not as a section",
    "{} is read as a coefficient, not as the row's number",
    "this line and the next are read as one range; name the rows",
)
CREATED, ONE_NUMBER, ROW_NAME, COEFFICIENT, ONE_RANGE = range(len(DOUBTS))


class ExpectedError(Exception):
    """Says what should have come at `parser.at`."""


class StatementError(Exception):
    """Says what is wrong at `parser.at`. It may quote the word from there to `parser.word_end`."""


class Parser(Scanner):
    draft: Draft
    at: int = 0
    word_end: int = 0
    label: int = 0  # where that of the last statement starts
    label_end: int = 0
    earlier_label: int = 0  # where the same one stands above
    in_objective: bool = False
    in_condition: bool = False
    has_sums_as_sets: bool = False
    spelling: Bytes  # the text with all its letters, each of the same `width`
    width: int
    variables: WordTable  # word k + 1 is column k
    labels: WordTable
    place_of_label: Ints
    doubts: Ints  # for each kind: how many, and the first one's place and the ends of its word

    def __init__(self, text: str) -> None:
        super().__init__(text)
        self.width, encoding = (1, "ascii") if text.isascii() else (4, "utf-32-le")
        self.spelling = np.frombuffer(text.encode(encoding), np.uint8)
        size = self.most_words + 1
        self.draft, self.place_of_label = Draft(size), np.empty(size + 1, np.int32)
        self.variables, self.labels = (WordTable(size, len(self.spelling)) for _ in range(2))
        self.doubts = np.zeros(4 * len(DOUBTS), np.int32)


@kernel
def read_objective(parser: Parser) -> tuple[int, float, bool]:
    """Returns where its sum starts, its constant, and whether it is written ``name = sum``."""
    name = skip(parser, parser.at, SPACE)
    end = end_of_name(parser, name)
    is_equation = end > name and parser.text[skip(parser, end, INDENT)] == EQUALS
    if is_equation:
        parser.label, parser.label_end, parser.at = name, end, skip(parser, end, INDENT) + 1
    else:
        read_label(parser)
    start, parser.in_objective = parser.at, True
    constant, _ = read_sum(parser, False, False)
    read_separator(parser)
    if not is_section_over(parser):
        raise ExpectedError("+, - or Subject To")
    if not abs(constant) < np.inf:
        parser.at = start
        raise StatementError("the objective's constant is not finite")
    parser.in_objective = False
    return start, constant, is_equation


@kernel
def read_rows(parser: Parser, only_sets: bool) -> tuple[int, int, int]:
    """Stops after a special ordered set, with its kind, its place and the first of its terms. At
    the section's end, the kind is NONE."""
    while not is_section_over(parser):
        start, first = parser.at, parser.draft.terms
        kind = read_set(parser)
        if only_sets:
            if kind == NONE:
                raise ExpectedError("a special ordered set, such as s: S2:: x:1 y:2")
            return kind, start, first
        if kind == NONE:
            kind, start = read_row(parser)
        end_statement(parser)
        if kind != NONE:
            return kind, start, first
    return NONE, NONE, NONE


@kernel
def read_row(parser: Parser) -> tuple[int, int]:
    """If it turns out to be a set, returns its kind and its place."""
    draft, start = parser.draft, skip(parser, parser.at, SPACE)
    read_label(parser)
    check_opening(parser, start)
    first, is_named = draft.terms, parser.label_end > parser.label
    parser.in_condition = is_conditional = read_indicator(parser)
    listed = 0 if is_conditional else read_list(parser)
    left = parser.at
    constant, is_blank = (0.0, False) if listed else read_sum(parser, False, False)
    if parser.has_sums_as_sets and constant == 0 and not (listed or is_conditional):
        kind = read_equals_kind(parser)
        if kind != NONE:
            return kind, left
    lower, upper = read_relation(parser, left, first, constant, is_blank, True)
    parser.in_condition = False
    if listed and draft.terms > first + listed:
        parser.at = start
        raise StatementError("a list of variables is compared with a number")
    is_range = lower < upper or lower > upper  # neither is NaN
    if is_range and not (is_named or is_conditional) and breaks_line(parser, start, parser.at):
        doubt(parser, ONE_RANGE, start, start, start)
    if is_named:
        parser.place_of_label[word_in(parser, parser.labels, start, parser.label_end, True)] = start
    for k in range(max(listed, 1)):
        row, draft.rows = draft.rows, draft.rows + 1
        draft.label[row], draft.label_end[row] = start, start if k else parser.label_end
        draft.row_lower[row], draft.row_upper[row] = lower, upper
        draft.row_end[row] = first + k + 1 if listed else draft.terms
    return NONE, NONE


@kernel
def check_opening(parser: Parser, start: int) -> None:
    """Of a row, whose label has been read."""
    end = parser.label_end
    if end > start:
        word = word_in(parser, parser.labels, start, end, False)
        if word:
            parser.at, parser.word_end = start, end
            parser.earlier_label = parser.place_of_label[word]
            raise StatementError("the row {quoted} is also on line {earlier}")
        if meaning_of(parser, start, end) == BOUNDS:
            doubt(parser, ROW_NAME, start, start, end)
    point, place = skip(parser, start, DIGIT), parser.draft.rows + 1
    is_numbered = parser.text[point] == POINT and parser.text[point + 1] == GAP
    is_numbered &= place > 1 and parser.text[start] != ZERO
    if is_numbered and parser.value[literal(parser, start, point + 1)] == place:
        doubt(parser, COEFFICIENT, start, start, point + 1)


@kernel
def read_bounds(parser: Parser) -> None:
    draft = parser.draft
    while not is_section_over(parser):
        start, first, known = skip(parser, parser.at, SPACE), draft.terms, draft.columns
        listed = read_list(parser)
        left = parser.at
        constant, is_blank = (0.0, False) if listed else read_sum(parser, True, False)
        lower, upper, end = -np.inf, np.inf, end_of_free(parser, parser.at)
        if end > parser.at:
            parser.at = end
        else:
            lower, upper = read_relation(parser, left, first, constant, is_blank, False)
        if draft.terms != first + max(listed, 1) or draft.value[first] != 1:
            parser.at = start
            raise StatementError("a bound is on one variable, without a coefficient")
        doubt_if_new(parser, known, start)
        for term in range(first, draft.terms):
            column = draft.column[term]
            draft.bound_place[column] = start
            draft.lower[column] = draft.lower[column] if np.isnan(lower) else lower
            draft.upper[column] = draft.upper[column] if np.isnan(upper) else upper
        draft.terms = first
        end_statement(parser)


@kernel
def read_names(parser: Parser, has_thresholds: bool) -> int:
    """One or more, up to a keyword. Xpress's ``x >= 2`` among semi-continuous variables stops it
    too: then the last term has that value, and its place is returned."""
    draft, start = parser.draft, skip(parser, parser.at, SPACE)
    while True:
        parser.at, known, end = start, draft.columns, end_of_name(parser, start)
        if end == start:
            raise ExpectedError("the name of a variable")
        if not add_listed(parser, start, end):
            add_term(parser, start, end, 1.0)
        doubt_if_new(parser, known, start)
        following = skip(parser, end, INDENT)
        parser.at = place = following + 1 if is_a(parser, following, SEPARATOR) else end
        sense, number = comparison_at(parser, skip(parser, place, INDENT))
        if has_thresholds and sense == GREATER:
            number = skip(parser, number, INDENT)
            number += parser.text[number] == PLUS
            if end_of_number(parser, number) > number:
                parser.at = end_of_number(parser, number)
                draft.value[draft.terms - 1] = parser.value[literal(parser, number, parser.at)]
                return place
        start = skip(parser, place, SPACE)
        if is_at_end(parser, start) or parser.keyword[start] != NO_KEYWORD:
            return NONE


@kernel
def read_set(parser: Parser) -> int:
    """``name: S2:: x:1 y:2``, on any number of lines. Returns its kind, or NONE if none follows."""
    text, start = parser.text, skip(parser, parser.at, SPACE)
    kind, label_end, end = set_header_at(parser, start)
    if kind == NONE:
        return NONE
    parser.label, parser.label_end, parser.at = start, label_end, end
    while True:
        comma = skip(parser, parser.at, INDENT)
        name = skip(parser, comma + (text[comma] == COMMA), SPACE)
        name_end = end_of_name(parser, name)
        colon = skip(parser, name_end, SPACE)
        sign = skip(parser, colon + 1, SPACE)
        number = skip(parser, sign + is_a(parser, sign, SIGN), INDENT)
        end = end_of_number(parser, number)
        is_member = name_end > name and text[colon] == COLON and end > number
        if not (is_member and is_a(parser, end, SPACE | SEPARATOR)) or is_comma_inside(parser, end):
            break
        known, weight = parser.draft.columns, parser.value[literal(parser, number, end)]
        add_term(parser, name, name_end, -weight if text[sign] == MINUS else weight)
        doubt_if_new(parser, known, name)
        parser.at = end
    parser.at = comma + is_a(parser, comma, SEPARATOR)
    at = skip(parser, parser.at, SPACE)
    is_line_over = breaks_line(parser, parser.at, at) or is_section_over(parser)
    if not is_line_over and set_header_at(parser, at)[0] == NONE:
        parser.in_condition = True
        raise ExpectedError("a variable and its weight, such as x:1")
    return kind


@kernel
def read_equals_kind(parser: Parser) -> int:
    """Xpress's ``= S1`` at the end of a line."""
    text, equals = parser.text, skip(parser, parser.at, SPACE)
    at = skip(parser, equals + 1, INDENT)
    is_kind = text[equals] == EQUALS and text[at] == CAPITAL_S and ONE <= text[at + 1] <= TWO
    if not is_kind or text[skip(parser, at + 2, INDENT)] != LINE_FEED:
        return NONE
    parser.at = at + 2
    return int(text[at + 1]) - ZERO


@kernel
def read_indicator(parser: Parser) -> bool:
    """The ``z = 1 ->`` of the next row, if it has one."""
    draft, text, name = parser.draft, parser.text, skip(parser, parser.at, SPACE)
    name_end = end_of_name(parser, name)
    sense, number = comparison_at(parser, skip(parser, name_end, SPACE))
    if name_end == name or sense != EQUAL:
        return False
    number = skip(parser, number, SPACE)
    number += text[number] == PLUS
    end = end_of_number(parser, number)
    arrow = skip(parser, end, SPACE)
    tip = arrow if text[arrow] != MINUS else arrow + 1 + (text[arrow + 1] == MINUS)
    if end == number or text[tip] != (ABOVE if tip > arrow else ARROW):
        return False
    value = parser.value[literal(parser, number, end)]
    if value != 0 and value != 1:
        parser.at, parser.word_end, parser.in_condition = number, end, True
        raise StatementError("an indicator's value is 0 or 1, not {word}")
    column, at = column_for(parser, name, name_end), 4 * draft.indicator_count
    draft.switches[at], draft.switches[at + 1] = draft.rows, column
    draft.switches[at + 2], draft.switches[at + 3] = value == 1, name
    draft.indicator_count, parser.at = draft.indicator_count + 1, tip + 1
    return True


@kernel
def read_list(parser: Parser) -> int:
    """The left side of a textbook's ``x, y >= 0``. Returns how many variables it has, or 0."""
    text, start = parser.text, skip(parser, parser.at, SPACE)
    number = start + (text[start] == MINUS)
    names = signs = skip(parser, end_of_number(parser, number), INDENT)
    while text[names] == BELOW or text[names] == EQUALS or text[names] == AT_MOST:
        names += 1
    is_range = names > signs and end_of_number(parser, number) > number
    end = names = skip(parser, names, INDENT) if is_range else start
    name = names
    while end_of_name(parser, name) > name:
        end = end_of_name(parser, name)
        comma = skip(parser, end, INDENT)
        if text[comma] != COMMA:
            break
        name = skip(parser, comma + 1, INDENT)
    sign = text[skip(parser, end, INDENT)]
    if is_range:
        if (sign == BELOW or sign == AT_MOST) and add_listed(parser, names, end):
            raise StatementError(
                "it is unclear which variables each side bounds; give each side its own line"
            )
        return 0
    is_compared = BELOW <= sign <= ABOVE or AT_MOST <= sign <= AT_LEAST
    listed = add_listed(parser, names, end) if is_compared or end_of_free(parser, end) > end else 0
    parser.at = end if listed else parser.at
    return listed


@kernel
def read_relation(
    parser: Parser, left: int, first: int, constant: float, is_blank: bool, may_run_on: bool
) -> tuple[float, float]:
    """What follows a left side, which starts at `left` and has the terms from `first`. Returns the
    bounds on the sum of all the terms, with NaN for one that is not given."""
    draft = parser.draft
    sense = read_comparison(parser)
    if sense == NONE and is_blank:
        raise ExpectedError("<=, >= or =")
    if sense == NONE:
        raise ExpectedError("+, -, <=, >= or =")
    middle, known, place = draft.terms, draft.columns, parser.at
    right = read_side(parser, may_run_on and middle == first and not is_blank)
    is_turned, end = first == middle < draft.terms, draft.terms
    if not is_turned:
        for term in range(middle, end):
            draft.value[term] = -draft.value[term]
        for column in range(known, draft.columns):
            draft.right_side_place[column] = place
    elif is_blank:
        parser.at = left
        raise StatementError("the comparison has no left side")
    lower = upper = constant - right if is_turned else right - constant
    has_lower = sense != (GREATER if is_turned else LESS)
    has_upper = sense != (LESS if is_turned else GREATER)
    second = read_comparison(parser)
    if second != NONE:
        last = read_side(parser, False) - right
        if second != sense or sense == EQUAL or not is_turned or draft.terms > end:
            parser.at = left
            raise StatementError(
                "a range has variables only in its middle, between two <= or two >="
            )
        lower, upper = (lower, last) if sense == LESS else (last, upper)
        has_lower = has_upper = True
    if (has_lower and not lower < INFINITE_BOUND) or (has_upper and not upper > -INFINITE_BOUND):
        parser.at = left
        raise StatementError("no finite value can meet this infinite bound")
    return (lower if has_lower else np.nan), (upper if has_upper else np.nan)


@kernel
def read_side(parser: Parser, variables_run_on: bool) -> float:
    at = skip(parser, parser.at, SPACE)
    if not (is_heading(parser, at) and breaks_line(parser, parser.at, at)):
        constant, is_blank = read_sum(parser, True, variables_run_on)
        if not is_blank:
            return constant
    raise ExpectedError("a right-hand side")


@kernel
def read_sum(parser: Parser, ends_with_line: bool, variables_run_on: bool) -> tuple[float, bool]:
    """Terms joined by signs. Returns the constant, and whether there was nothing at all.

    Nothing marks the end of a row, so its right side ends with its line. With `variables_run_on`,
    that holds only of a side that has no variable so far."""
    text, first, constant, is_blank = parser.text, parser.draft.terms, 0.0, True
    while True:
        is_bounded = ends_with_line and not (variables_run_on and parser.draft.terms > first)
        number = sign = skip(parser, parser.at, SPACE)
        has_sign, value = is_a(parser, sign, SIGN), 1.0
        if not is_blank and (not has_sign or (is_bounded and breaks_line(parser, parser.at, sign))):
            return constant, is_blank
        while is_a(parser, number, SIGN):
            value = -value if text[number] == MINUS else value
            sign, number = number, skip(parser, number + 1, SPACE)
        name = end = end_of_fraction(parser, number)
        if end > number:
            name = skip(parser, end, SPACE)
            name = skip(parser, name + is_a(parser, name, TIMES), SPACE)
        name_end = end_of_name(parser, name)
        has_name = name_end > name and text[skip(parser, name_end, INDENT)] != COLON
        # The name may belong to what comes after the sum.
        if has_name and end == number:
            has_name = has_sign or is_bounded or not is_heading(parser, name)
        elif has_name and breaks_line(parser, end, name):
            has_name = not (is_bounded or is_heading(parser, name))
        elif has_name and is_bounded and is_heading(parser, name):
            has_name = column_of(parser, name, name_end) != NONE
        if not has_name and end == number:
            if not has_sign:
                return constant, is_blank
            parser.at = sign + (text[sign] != MINUS or text[sign + 1] != ABOVE)
            raise ExpectedError("a number or a variable after the sign")
        value *= quotient(parser, number, end) if end > number else 1.0
        if not has_name:
            constant += value
            if column_of(parser, skip(parser, number, DIGIT | DOT), end) != NONE:
                doubt(parser, ONE_NUMBER, number, number, end)
        elif end == number and meaning_of(parser, name, name_end) == INFINITE:
            constant += value * np.inf
        elif abs(value) == np.inf:
            parser.at, parser.word_end = number, end
            raise StatementError("the coefficient {quoted} is too large")
        else:
            add_term(parser, name, name_end, value)
        parser.at, is_blank = (name_end if has_name else end), False


@kernel
def end_of_fraction(parser: Parser, start: int) -> int:
    """A number, or two such as 1/3."""
    end = end_of_number(parser, start)
    slash = skip(parser, end, INDENT)
    if end == start or parser.text[slash] != SLASH:
        return end
    below = skip(parser, slash + 1, INDENT)
    return end_of_number(parser, below) if end_of_number(parser, below) > below else end


@kernel
def quotient(parser: Parser, start: int, end: int) -> float:
    middle, divisor = end_of_number(parser, start), 1.0
    if middle < end:
        below = skip(parser, skip(parser, middle, INDENT) + 1, INDENT)
        divisor = parser.value[literal(parser, below, end)]
    if not 0 < divisor < np.inf:
        parser.at, parser.word_end = start, end
        raise StatementError("the denominator of {quoted} is zero or too large")
    return parser.value[literal(parser, start, middle)] / divisor


@kernel
def read_comparison(parser: Parser) -> int:
    sense, end = comparison_at(parser, skip(parser, parser.at, SPACE))
    parser.at = parser.at if sense == NONE else end
    return sense


@kernel
def read_label(parser: Parser) -> None:
    parser.label = skip(parser, parser.at, SPACE)
    parser.label_end = end_of_label(parser, parser.label)
    if parser.label_end > parser.label:
        parser.at = skip(parser, parser.label_end, INDENT) + 1


@kernel
def read_separator(parser: Parser) -> bool:
    at = skip(parser, parser.at, INDENT)
    is_sign = is_a(parser, at, SEPARATOR) and not is_comma_inside(parser, at)
    parser.at = at + 1 if is_sign else parser.at
    return is_sign or parser.text[at] == LINE_FEED


@kernel
def end_statement(parser: Parser) -> None:
    at = skip(parser, parser.at, SPACE)
    if not (read_separator(parser) or end_of_label(parser, at) > at or is_section_over(parser)):
        raise ExpectedError("the end of the line")


@kernel(inline=True)
def is_comma_inside(parser: Parser, at: int) -> bool:
    """As in the number 7,5."""
    return parser.text[at] == COMMA and is_a(parser, at + 1, DIGIT)


@kernel(inline=True)
def is_at_end(parser: Parser, at: int) -> bool:
    return parser.text[at] == 0


@kernel
def is_heading(parser: Parser, at: int) -> bool:
    least = HEADING_AFTER_OBJECTIVE if parser.in_objective else HEADING
    return parser.keyword[at] >= least and set_header_at(parser, at)[0] == NONE


@kernel
def is_section_over(parser: Parser) -> bool:
    at = skip(parser, parser.at, SPACE)
    return is_at_end(parser, at) or is_heading(parser, at)


@kernel
def word_in(parser: Parser, table: WordTable, start: int, end: int, may_add: bool) -> int:
    """The number of that piece of the text, or 0 if it is not in the table."""
    first, length = parser.width * start, parser.width * (end - start)
    if may_add:
        return number_of(table, parser.spelling, first, length)
    return table.slots[slot_of(table, parser.spelling, first, length)]


@kernel
def column_of(parser: Parser, start: int, end: int) -> int:
    """NONE for a name that has not been met."""
    return word_in(parser, parser.variables, start, end, False) - 1 if end > start else NONE


@kernel
def add_term(parser: Parser, start: int, end: int, value: float) -> None:
    draft, column = parser.draft, column_for(parser, start, end)
    draft.column[draft.terms], draft.value[draft.terms] = column, value
    draft.terms += 1


@kernel
def add_listed(parser: Parser, start: int, end: int) -> int:
    """Adds a term for each name in a list such as ``x, y``, and returns how many. Since ``x,y`` may
    be a name itself, it is a list only if all its names are known."""
    draft, text = parser.draft, parser.text
    count, depth, name, name_end = 0, 0, start, start
    for at in range(start, end + 1):
        if at == end or (text[at] == COMMA and depth == 0):
            is_whole = at == end and count == 0
            column = NONE if is_whole else column_of(parser, name, name_end)
            if column == NONE:
                return 0
            draft.column[draft.terms + count], draft.value[draft.terms + count] = column, 1.0
            count, name = count + 1, skip(parser, at + 1, INDENT)
        elif not is_a(parser, at, INDENT):
            depth += text[at] == PARENTHESIS or text[at] == BRACKET
            depth -= depth > 0 and (text[at] == CLOSING_PARENTHESIS or text[at] == CLOSING_BRACKET)
            name_end = at + 1
    count = count if column_of(parser, start, end) == NONE else 0
    draft.terms += count
    return count


@kernel
def column_for(parser: Parser, start: int, end: int) -> int:
    """Variables are numbered in the order in which they are first met."""
    draft, column = parser.draft, column_of(parser, start, end)
    if column == NONE:
        check_name(parser, start, end)
        listed = add_listed(parser, start, end)
        column, draft.terms = draft.columns, draft.terms - listed
        draft.columns = word_in(parser, parser.variables, start, end, True)
        draft.name[column], draft.name_end[column] = start, end
        draft.lower[column] = draft.upper[column] = np.nan
        draft.is_like_a_list[column] = listed > 0
    return column


@kernel
def check_name(parser: Parser, start: int, end: int) -> None:
    """Nearly any sign may be part of a name, so a slip tends to make a new variable."""
    text, resumed, unclosed = parser.text, parser.at, 0
    parser.at, parser.word_end = start, end
    if INFINITE <= meaning_of(parser, start, end) <= NOT_A_NUMBER:
        raise StatementError("{quoted} is neither a finite number nor a name")
    for at in range(start, end if text[start] == PARENTHESIS else start):
        unclosed += (text[at] == PARENTHESIS) - (text[at] == CLOSING_PARENTHESIS)
    if unclosed > 0:
        raise StatementError("the format has no parentheses; multiply them out")
    if text[end - 1] == EXCLAMATION_MARK and text[end] == EQUALS:
        parser.at = end - 1
        raise StatementError(NOT_EQUAL)
    if end == start + 1 and text[start] == HASH:
        raise StatementError(OTHER_COMMENT)
    parser.at = resumed


@kernel
def doubt(parser: Parser, kind: int, place: int, start: int, end: int) -> None:
    doubts, at = parser.doubts, 4 * kind
    if doubts[at] == 0:
        doubts[at + 1], doubts[at + 2], doubts[at + 3] = place, start, end
    doubts[at] += 1


@kernel
def doubt_if_new(parser: Parser, known: int, place: int) -> None:
    draft = parser.draft
    last = draft.columns - 1
    if last >= known:
        doubt(parser, CREATED, place, draft.name[last], draft.name_end[last])
