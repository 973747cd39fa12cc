"""Find the sections of MPS text: which lines are headers, and which lines belong to each."""

import re
from dataclasses import dataclass

import numpy as np

from lpkit.io.formats.mps.cards import CONDITION_SECTIONS, DATA_SECTIONS, Setting
from lpkit.io.formats.mps.lines import MpsLines
from lpkit.io.formats.source import quote
from lpkit.io.formats.words import look_up
from lpkit.numerics.jit import Longs

SETTINGS = ("NAME", "OBJSENSE", "OBJNAME", "REFROW")
UNSUPPORTED = {
    **dict.fromkeys(("QUADOBJ", "QMATRIX", "QSECTION", "HESSIAN"), "quadratic terms"),
    "QCMATRIX": "quadratic constraints",
    "CSECTION": "cones",
    "GENCONS": "general constraints",
    "PWLOBJ": "piecewise-linear objectives",
}
MORE_ROWS = ("LAZYCONS", "DELAYEDROWS", "USERCUTS", "MODELCUTS")
"""Sections like ROWS, for rows that a solver may leave out until a point breaks them."""
KEYWORDS = (*DATA_SECTIONS, *SETTINGS, "ENDATA", *UNSUPPORTED, *MORE_ROWS)
MAX_HEADERS = 1000
NAME_COLUMN = 15


@dataclass
class Section:
    """A header, and the lines after it up to `end`. Both count in `MpsLines`, not in the file."""

    keyword: str
    header: int
    end: int
    indent: int


def find_sections(lines: MpsLines) -> list[Section]:
    """The sections before ENDATA."""
    sections = find_headers(lines)
    keywords = [section.keyword for section in sections]
    for section in sections:  # after ENDATA too, where some writers put the quadratic part
        if section.keyword in UNSUPPORTED:
            raise lines.source.error(lines.numbers[section.header], unsupported(section.keyword))
    last = keywords.index("ENDATA") if "ENDATA" in keywords else len(sections)
    if "ROWS" not in keywords[:last]:
        line = lines.numbers[0] if len(lines) else None
        raise lines.source.error(line, "this is not an MPS file: it has no ROWS section")
    if last == len(sections):
        raise lines.source.error(lines.numbers[-1], "no ENDATA follows: the file may be cut short")
    if sections[0].header > 0:
        cause = f"text above the first section is ignored: {quote(lines.whole(0).strip())}"
        lines.source.warn(lines.numbers[0], cause, sections[0].header)
    if last + 1 < len(sections):
        line = lines.numbers[sections[last + 1].header]
        lines.source.warn(line, "sections after ENDATA are ignored")
    return sections[:last]


def unsupported(keyword: str) -> str:
    return f"the {keyword} section is not supported: lpkit reads no {UNSUPPORTED[keyword]}"


def find_headers(lines: MpsLines) -> list[Section]:
    kinds = look_up(lines.fields[:, 0], lines.words, KEYWORDS)
    may_be_header = (kinds >= len(DATA_SECTIONS)) | ((kinds >= 0) & (lines.counts == 1))
    sections: list[Section] = []
    has_data = False
    for line in may_be_header.nonzero()[0].tolist():
        keyword = KEYWORDS[kinds[line]]
        if sections and is_data(lines, line, keyword, sections[-1], has_data):
            continue
        if len(sections) == MAX_HEADERS:
            cause = f"the file has more sections than the limit of {MAX_HEADERS:,}"
            raise lines.source.error(lines.numbers[line], cause)
        if sections:
            sections[-1].end = line
        keyword = "ROWS" if keyword in MORE_ROWS else keyword
        sections.append(Section(keyword, line, len(lines), indent(lines, line)))
        has_data |= keyword in DATA_SECTIONS
    return sections


def is_data(lines: MpsLines, line: int, keyword: str, above: Section, has_data: bool) -> bool:
    """Whether a line's first word is a name that only looks like a keyword.

    Headers should start in column 1 and data should not, but people indent both or neither. So
    the number of words decides, and the indentation only where that leaves a doubt.
    """
    count = lines.counts[line]
    if count == 1:
        awaits_name = above.keyword in ("OBJNAME", "REFROW") and lines.counts[above.header] == 1
        return awaits_name and line == above.header + 1 and indent(lines, line) > 0
    if not has_data:
        return False
    if indent(lines, line) > above.indent:
        return not (keyword in ("OBJSENSE", "OBJNAME") and count == 2)
    return count > 2 and keyword != "CSECTION"


def indent(lines: MpsLines, line: int) -> int:
    text = lines.whole(line)
    return len(text) - len(text.lstrip())


def data_lines(sections: list[Section]) -> dict[str, Longs]:
    """The lines of each section that a `Deck` has."""
    found = {section.keyword for section in sections if section.header + 1 < section.end}
    wanted = (word for word in DATA_SECTIONS if word in found or word not in CONDITION_SECTIONS)
    return {keyword: lines_of(sections, keyword) for keyword in wanted}


def lines_of(sections: list[Section], keyword: str) -> Longs:
    """A section that resumes later is one section."""
    parts = [np.arange(part.header + 1, part.end) for part in sections if part.keyword == keyword]
    return np.concatenate(parts) if parts else np.zeros(0, np.int64)


def read_settings(lines: MpsLines, sections: list[Section]) -> dict[str, Setting]:
    settings: dict[str, Setting] = {}
    for section in sections:
        if section.keyword in SETTINGS and (setting := read_setting(lines, section)):
            earlier = settings.get(section.keyword, setting)
            if earlier.text != setting.text and section.keyword != "NAME":
                cause = f"{section.keyword} is given twice, here and on line {earlier.line}"
                raise lines.source.error(setting.line, cause)
            settings[section.keyword] = setting
    return settings


def read_setting(lines: MpsLines, section: Section) -> Setting | None:
    """The value stands after the keyword or on the next line."""
    line, text = section.header, lines.whole(section.header)
    start = section.indent + len(section.keyword)
    is_below = lines.counts[line] == 1 and line + 1 < section.end
    if is_below and (section.keyword == "OBJNAME" or lines.counts[line + 1] == 1):
        line += 1
        text, start = lines.whole(line), 0
    if line + 1 < section.end:
        cause = f"expected a section, but found {quote(lines.whole(line + 1).strip())}"
        raise lines.source.error(lines.numbers[line + 1], cause)
    value = re.split(r"\s\$(?:\s|$)", text[start:], maxsplit=1)[0].strip()
    if section.keyword == "NAME" and text[NAME_COLUMN - 1 :].startswith(value):
        value = re.split(r"\s\s| \(| FREE$", value, maxsplit=1)[0]  # remarks may follow the name
    return Setting(value, int(lines.numbers[line])) if value else None
