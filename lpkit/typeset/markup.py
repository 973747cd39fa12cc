"""Keeps a user's text as it is spelled: at a terminal, and in LaTeX, Markdown and HTML."""

import functools
import re
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from jinja2 import Environment

GREEK = """alpha beta gamma delta varepsilon zeta eta theta iota kappa lambda mu nu xi omicron pi
    rho varsigma sigma tau upsilon varphi chi psi omega""".split()  # noqa: SIM905
CAPITALS = "Gamma Delta Theta Lambda Xi Pi Sigma Upsilon Phi Psi Omega".split()  # noqa: SIM905

SYMBOLS = {chr(code): name for code, name in enumerate(GREEK, ord("\N{GREEK SMALL LETTER ALPHA}"))}
SYMBOLS |= dict(zip("ΓΔΘΛΞΠΣΥΦΨΩ", CAPITALS, strict=True)) | {"≤": "le", "≥": "ge", "∞": "infty"}

ESCAPES = str.maketrans(
    {sign: "\\" + sign for sign in "#$%&_{}"}
    | {sign: rf"$\{name}$" for sign, name in SYMBOLS.items()}  # pdfLaTeX has none of them as text
    | {
        "\N{GREEK SMALL LETTER OMICRON}": "$o$",
        "\\": r"\textbackslash{}",
        "^": r"\textasciicircum{}",
        "~": r"\textasciitilde{}",
        "<": r"\textless{}",
        ">": r"\textgreater{}",
        "|": r"\textbar{}",
        '"': r"\texttt{\char34}",
        "`": r"\textasciigrave{}",
        "[": "{[}",  # these two would be read as part of the line break before them
        "*": "{*}",
    }
)
LIGATURE = re.compile(r"([-',])(?=\1)")


def printable(text: str) -> str:
    """Control characters would move a terminal's cursor."""
    return "".join(sign if sign.isprintable() else repr(sign)[1:-1] for sign in text)


def latex_escaped(text: str) -> str:
    return LIGATURE.sub(r"\1{}", text.translate(ESCAPES))


def markdown_escaped(text: str) -> str:
    return re.sub(r"([\\`*_\[\]<>|&$~])", r"\\\1", text)


def render(template: str, **values: Any) -> str:
    """Fill a template, which is named by its path in the package. Every value is escaped."""
    return templates().get_template(template).render(values)


@functools.cache
def templates() -> "Environment":
    import jinja2  # only a program that writes HTML waits for it

    environment = jinja2.Environment(
        loader=jinja2.PackageLoader("lpkit", ""),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
        keep_trailing_newline=True,
    )
    environment.policies["json.dumps_kwargs"] = {"allow_nan": False, "separators": (",", ":")}
    return environment
