"""CSV and LaTeX, in which users' text stays text."""

import unicodedata
from collections.abc import Iterable

import pandas as pd

from lcplab.experiments.report.tables import Table

ROWS_PER_PAGE = 30
LABEL_WIDTH = 62

# These work in every font encoding, and with no package.
ESCAPES = {
    **{char: f"\\{char}" for char in "#$%&_{}"},
    **{char: f"{{{char}}}" for char in "[]*"},  # which would be arguments after \\
    "\\": r"\textbackslash{}",
    "<": r"\textless{}",
    ">": r"\textgreater{}",
    "|": r"\textbar{}",
    "^": r"\textasciicircum{}",
    "~": r"\textasciitilde{}",
    '"': r"\texttt{\char34}",
    "`": r"\`{}",
    "-": "-{}",
    "–": "--",
    "ß": r"\ss{}",
    "ø": r"\o{}",
    "ł": r"\l{}",
}
ACCENTS = dict(zip("\u0300\u0301\u0302\u0303\u0308\u030a\u030c\u0327", "`'^~\"rvc", strict=True))


def csv(frame: pd.DataFrame) -> bytes:
    """Text that a spreadsheet would run as a formula gets a leading apostrophe."""

    def guarded(value: object) -> object:
        risky = isinstance(value, str) and value.lstrip().startswith(("=", "+", "-", "@"))
        return f"'{value}" if risky else value

    text = frame.select_dtypes(exclude=["number", "bool", "datetimetz"]).columns
    frame = frame.assign(**{key: frame[key].map(guarded) for key in text})
    return frame.to_csv(index=False).encode()


def latex(tables: Iterable[Table]) -> bytes:
    """Booktabs tables to \\input. One that is longer than a page is a longtable."""
    return "\n\\bigskip\n\n".join(map(_tabular, tables)).encode()


def latex_document(title: str, sections: dict[str, str]) -> bytes:
    """A document that inputs each file of `sections` under its heading."""
    lines = [
        r"\documentclass{article}",
        r"\usepackage[a4paper,landscape,margin=12mm,includefoot]{geometry}",
        r"\usepackage{booktabs,longtable}",
        r"\setlength{\parindent}{0pt}\setlength{\LTleft}{0pt}",
        r"\begin{document}\small",
        rf"\section*{{{escape(title)}}}",
        *(rf"\subsection*{{{escape(text)}}}\input{{{file}}}" for file, text in sections.items()),
        r"\end{document}",
    ]
    return "".join(f"{line}\n" for line in lines).encode()


def escape(text: str) -> str:
    """`text` in ASCII LaTeX. A character that pdflatex has no glyph for becomes its code."""
    return "".join(map(_escaped, unicodedata.normalize("NFC", " ".join(text.split()))))


def _escaped(char: str) -> str:
    if char in ESCAPES or " " <= char <= "~":
        return ESCAPES.get(char, char)
    parts = unicodedata.normalize("NFD", char)
    if parts[0].isascii() and parts[1:] in ACCENTS:
        return f"\\{ACCENTS[parts[1:]]}{{{parts[0]}}}"
    if char in "αβγδεζηθικλμνξπρστυφχψωΓΔΘΛΞΠΣΦΨΩ":
        name = unicodedata.name(char).split()[-1].lower().replace("lamda", "lambda")
        return f"$\\{name.capitalize() if char.isupper() else name}$"
    return f"(U+{ord(char):04X})"


def _tabular(table: Table) -> str:
    widths = [len(columns) for columns in table.groups.values()]
    starts = [2 + sum(widths[:i]) for i in range(len(widths))]

    wrapped = max(map(len, table.rows)) > LABEL_WIDTH

    def line(name: str, groups: Iterable[tuple[str, ...] | str]) -> str:
        cells = [
            _spanning(group, width) if isinstance(group, str) else " & ".join(map(escape, group))
            for group, width in zip(groups, widths, strict=True)
        ]
        return " & ".join([r"\raggedright " * wrapped + escape(name), *cells]) + r" \\"

    height = sum(1 + len(name) // LABEL_WIDTH for name in table.rows)
    kind = "longtable" if height > ROWS_PER_PAGE else "tabular"
    first = "p{9cm}" if wrapped else "l"
    lines = [
        rf"\begin{{{kind}}}{{{first}{'r' * sum(widths)}}}",
        r"\toprule",
        line("", table.groups),
        "".join(rf"\cmidrule(lr){{{a}-{a + w - 1}}}" for a, w in zip(starts, widths, strict=True)),
        line(table.corner, table.groups.values()),
        r"\midrule" + (r"\endhead" if kind == "longtable" else ""),
        *(line(name, groups) for name, groups in table.rows.items()),
        r"\bottomrule",
        rf"\end{{{kind}}}",
    ]
    return "".join(f"{line}\n" for line in lines)


def _spanning(text: str, width: int) -> str:
    body = escape(text)
    if len(text) > 8 * width:
        body = rf"\parbox[b]{{{13 * width}mm}}{{\centering {body}}}"
    return rf"\multicolumn{{{width}}}{{c}}{{{body}}}"
