"""Coefficient tables in Markdown, CSV and LaTeX."""

import re
import unicodedata
from collections.abc import Callable

import pandas as pd

from eosfit.data.text_safety import write_csv
from eosfit.models.base import Model, Table
from eosfit.output.text import number, one_line

EXACT = 15  # digits: the printed table is the equation, without the last-bit noise of unit conversions
_PAGE_WIDTH = 60  # letters of headings, beyond which a short table is turned on its side
_MARKDOWN_MARKUP = re.compile(r"[\\`*\[\]<>|&$~#]|(?<![^\W_])_|_(?![^\W_])")
_LATEX_SPECIALS = {
    **{sign: f"\\{sign}" for sign in "&%$#_{}"},
    **{sign: f"${sign}$" for sign in "<>|"},
    **{"\\": r"\textbackslash{}", "^": r"\textasciicircum{}", "~": r"\textasciitilde{}", "[": "{[}", "*": "{*}"},
    **{"°": r"$^\circ$", "µ": r"$\mu$", "±": r"$\pm$", "×": r"$\times$", "·": r"$\cdot$", "−": "$-$", "–": "--"},
    **{"²": "$^2$", "³": "$^3$", "′": "$'$", "″": "$''$", "ß": r"\ss{}", "ø": r"\o{}", "ł": r"\l{}", "’": "'"},
}
_ACCENTS = {"\u0300": "`", "\u0301": "'", "\u0302": "^", "\u0303": "~", "\u0308": '"', "\u030a": "r", "\u030c": "v"}
_GREEK = "alpha beta gamma delta epsilon zeta eta theta kappa mu nu xi pi rho sigma tau phi chi psi omega"


def cells(frame: pd.DataFrame, digits: int = EXACT) -> list[list[str]]:
    """The rows as text. A standard error gets three digits."""
    shown = [3 if "error" in str(name) else digits for name in frame.columns]
    rows = frame.astype(object).itertuples(index=False)
    return [[number(value, places) for value, places in zip(row, shown, strict=True)] for row in rows]


def numeric_columns(frame: pd.DataFrame) -> list[bool]:
    """Which columns are set flush right."""
    return [pd.api.types.is_numeric_dtype(dtype) for dtype in frame.dtypes]


def markdown_text(text: object) -> str:
    """Text that Markdown shows as it is."""
    return _MARKDOWN_MARKUP.sub(r"\\\g<0>", one_line(text))


def markdown_table(frame: pd.DataFrame, digits: int = EXACT) -> str:
    """A pipe table that is also easy to read as plain text."""
    rows = [[markdown_text(cell) for cell in row] for row in (frame.columns, *cells(frame, digits))]
    layout = [
        (min(max(3, *map(len, column)), 40), is_number)
        for column, is_number in zip(zip(*rows, strict=True), numeric_columns(frame), strict=True)
    ]
    rows.insert(1, ["-" * (width - 1) + (":" if is_number else "-") for width, is_number in layout])
    lines = [
        " | ".join(f"{cell:{'>' if right else '<'}{width}}" for cell, (width, right) in zip(row, layout, strict=True))
        for row in rows
    ]
    return "".join(f"| {line} |\n" for line in lines)


def _markdown(model: Model) -> str:
    parts = [f"# {markdown_text(model.name)}: {markdown_text(model.fluid.name)}\n"]
    parts += [f"{markdown_text(model.citation)}\n"] if model.citation else []
    for table in model.tables():
        parts.append(f"## {markdown_text(table.title)}\n")
        parts += [f"    {one_line(table.formula)}\n"] if table.formula else []
        parts.append(markdown_table(table.frame))
        parts += [f"{markdown_text(table.note)}\n"] if table.note else []
    return "\n".join(parts)


def _latex_letter(letter: str) -> str:
    if letter in _LATEX_SPECIALS or letter.isascii():
        return _LATEX_SPECIALS.get(letter, letter)
    base, *marks = list(unicodedata.normalize("NFKD", letter))
    if base.isascii() and base.isalnum() and all(mark in _ACCENTS for mark in marks) and len(marks) < 2:
        return f"\\{_ACCENTS[marks[0]]}{{{base}}}" if marks else base
    name = unicodedata.name(letter, "").removeprefix("GREEK SMALL LETTER ").lower()
    return f"$\\{name}$" if name in _GREEK.split() else f"{{[}}U+{ord(letter):04X}]"


def latex_text(text: object) -> str:
    r"""Text that any LaTeX sets as it is; a letter that pdfLaTeX lacks becomes its code.

    >>> print(latex_text("Bücker & Co_2"))
    B\"{u}cker \& Co\_2
    """
    return "".join(map(_latex_letter, unicodedata.normalize("NFC", one_line(text))))


def _latex_number(cell: str) -> str:
    mantissa, _, exponent = cell.partition("e")
    return f"${mantissa} \\times 10^{{{int(exponent)}}}$" if exponent else f"${cell}$" if cell else ""


def _latex_heading(name: str) -> str:
    if name in _GREEK.split():
        return f"$\\{name}$"
    return f"${name}$" if re.fullmatch("[A-Za-z]", name) else latex_text(name)


def _latex_table(table: Table, model: Model) -> str:
    numeric = numeric_columns(table.frame)
    rows = [
        [_latex_number(cell) if is_number else latex_text(cell) for cell, is_number in zip(row, numeric, strict=True)]
        for row in cells(table.frame)
    ]
    rows.insert(0, [_latex_heading(str(name)) for name in table.frame.columns])
    layout = "".join("r" if is_number else "l" for is_number in numeric)
    if len(rows) < len(numeric) and sum(len(str(name)) for name in table.frame.columns) > _PAGE_WIDTH:
        rows, layout = [list(column) for column in zip(*rows, strict=True)], "l" + "r" * len(table.frame)
    # A sum of sums is too wide for one line, and only inline math can break.
    formula = f"$\\displaystyle {table.latex}$" if table.latex else latex_text(table.formula)
    lines = [
        r"\begin{table}[htbp]",
        r"\centering",
        f"\\caption{{{latex_text(f'{table.title} ({model.name}, {model.fluid.name})')}}}",
        *([rf"\smallskip {formula}\par\medskip"] if formula else []),
        f"\\begin{{tabular}}{{{layout}}}",
        r"\hline",
        " & ".join(rows[0]) + r" \\",
        r"\hline",
        *(" & ".join(row) + r" \\" for row in rows[1:]),
        r"\hline",
        r"\end{tabular}",
        *([rf"\par\smallskip {{\footnotesize {latex_text(table.note)}\par}}"] if table.note else []),
        r"\end{table}",
    ]
    return "\n".join(lines) + "\n"


FORMATS: dict[str, Callable[[Model], str]] = {
    "md": _markdown,
    "csv": lambda model: write_csv(model.coefficient_table()),
    "latex": lambda model: "\n".join(_latex_table(table, model) for table in model.tables()),
}
