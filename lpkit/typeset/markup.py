"""Text and tables in LaTeX, for the stepper's views and a study's tables."""

import re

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


def escaped(text: str) -> str:
    """So that it is printed as it is spelled."""
    return LIGATURE.sub(r"\1{}", text.translate(ESCAPES))


def fitted(table: str) -> str:
    """Shrunk to the width of the text, if it is wider and the document has loaded graphicx."""
    return (
        f"\\noindent{{\\sbox0{{{table}}}%\n"
        r"\ifdefined\resizebox\ifdim\wd0>\linewidth\sbox0{\resizebox{\linewidth}{!}{\copy0}}\fi\fi"
        r"\usebox0}%"
    )
