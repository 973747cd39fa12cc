"""Pieces of HTML. All text that passes through here is escaped."""

import base64
from collections.abc import Iterable
from html import escape
from typing import TYPE_CHECKING

import pandas as pd

from lpkit.study.report.tables import TEXT_COLUMNS, cells_of

if TYPE_CHECKING:
    from matplotlib.figure import Figure

SETTING = ["versions", "source_checksum", "host", "machine", "executor", "workers"]


def paragraphs(lines: Iterable[str]) -> str:
    return "".join(f"<p>{escape(line)}</p>\n" for line in lines)


def folded(title: str, html: str) -> str:
    return f"<details><summary>{escape(title)}</summary>{html}</details>\n" if html else ""


def table(frame: pd.DataFrame) -> str:
    if frame.empty:
        return ""
    heading, *rows = cells_of(frame)
    is_text = [name in (*TEXT_COLUMNS, *SETTING[:-1]) for name in heading]
    cells = (
        "".join(
            f"<td{alignment(text)}>{escape(cell)}</td>"
            for text, cell in zip(is_text, row, strict=True)
        )
        for row in rows
    )
    return table_of(heading, is_text, (f"<tr>{row}</tr>" for row in cells))


def table_of(heading: list[str], is_text: list[bool], rows: Iterable[str]) -> str:
    """The heading is text, and the rows are HTML."""
    head = "".join(
        f'<th{alignment(text)} scope="col"><button>{escape(name)}</button></th>'
        for text, name in zip(is_text, heading, strict=True)
    )
    body = "\n".join(rows)
    content = f"<thead><tr>{head}</tr></thead>\n<tbody>{body}</tbody>"
    return f'<div class="table"><table>{content}</table></div>\n'


def alignment(is_text: bool) -> str:
    return ' class="text"' * is_text


def image(figure: "Figure", caption: str) -> str:
    from lpkit.plots.style import rendered

    source = "data:image/svg+xml;base64," + base64.b64encode(rendered(figure, "svg")).decode()
    text = escape(caption)
    picture = f'<div class="picture"><img alt="{text}" src="{source}"></div>'
    return f"<figure>{picture}<figcaption>{text}</figcaption></figure>\n"
