"""Tables and records as text, Markdown, LaTeX, CSV and JSON. Users' text stays text in each."""

import json
import re
import textwrap
import unicodedata
from collections.abc import Callable, Iterable, Sequence
from itertools import groupby
from typing import Any

import pandas as pd
from tabulate import SEPARATING_LINE, tabulate

from kipm_bench.base.text import inert
from kipm_bench.report.model import Cell, Column, Table
from kipm_bench.results.records import Record

_LATEX_WIDTH, _LATEX_ROWS = 88, 40  # what fits a page in small type
_LATEX = {character: f"\\{character}" for character in "&%$#_{}"} | {
    "\\": r"\textbackslash{}", "~": r"\textasciitilde{}", "^": r"\textasciicircum{}", "<": r"\textless{}",
    ">": r"\textgreater{}", "|": r"\textbar{}", "[": "{[}", "]": "{]}", "*": "{*}", "`": r"\textasciigrave{}",
    "−": "$-$", "–": "--", "—": "---", "≤": r"$\leq$", "≥": r"$\geq$", "×": r"$\times$", "’": "'", "√": r"$\surd$",
}  # fmt: skip
_LATEX_CAPITALS = ("gamma", "delta", "theta", "lambda", "xi", "pi", "sigma", "upsilon", "phi", "psi", "omega")
_LATEX_ACCENTS = {"\u0300": "`", "\u0301": "'", "\u0302": "^", "\u0303": "~", "\u0308": '"', "\u0327": "c"}
LATEX_DOCUMENT = (
    "\\documentclass{article}\n\\usepackage[margin=2cm]{geometry}\n\\usepackage{booktabs}\n"
    "\\begin{document}\n%s\n\\end{document}"
)


def one_line(text: str) -> str:
    return re.sub(r"[\x00-\x1f\x7f-\x9f]+", " ", text)


def _panels(table: Table, width: int) -> list[list[Column]]:
    """Split a wide table between its groups of columns, and inside a group only if that alone is too wide."""

    def size(columns: Iterable[Column]) -> int:
        return sum(
            2 + max(*map(len, _stacked(c)), *(len(cell.text + cell.marks) + cell.best for cell in c.cells))
            for c in columns
        )

    room = (
        width - sum(2 + max(len(name), *(len(row[k]) for row in table.rows)) for k, name in enumerate(table.stub)) + 2
    )
    panels: list[list[Column]] = []
    used = room
    for _, members in groupby(table.columns, lambda column: column.group):
        group = list(members)
        for piece in [group] if size(group) <= room else [[column] for column in group]:
            if not panels or used + size(piece) > room:
                panels.append([])
                used = 0
            panels[-1] += piece
            used += size(piece)
    return panels


def _heading(column: Column) -> tuple[str, ...]:
    """A deviation stands right beside its value, so the short heading is enough."""
    return column.heading[-1:] if column.heading[-1] == "dev." else column.heading


def _stacked(column: Column) -> list[str]:
    """The heading's lines, with a long `name=value` broken in two."""
    return [
        line
        for word in _heading(column)
        for line in re.sub(r"^([a-z_]{5,}=)(?=.)", "\\1\n", one_line(word)).split("\n")
    ]


def _body(
    table: Table, columns: list[Column], escape: Callable[[str], str], show: Callable[[Cell], str]
) -> list[list[str]]:
    return [[*map(escape, row), *(show(column.cells[k]) for column in columns)] for k, row in enumerate(table.rows)]


def as_text(table: Table, width: int) -> str:
    parts = [textwrap.fill(one_line(table.title), width)]
    for columns in _panels(table, width):
        depth = max(len(_stacked(column)) for column in columns)
        headings = [[name] for name in table.stub] + [_stacked(column) for column in columns]
        lines: list[Any] = [
            list(line)
            for line in zip(*([""] * (depth - len(h)) + list(map(one_line, h)) for h in headings), strict=True)
        ]
        body = _body(table, columns, one_line, lambda cell: "*" * cell.best + one_line(cell.text) + cell.marks)
        split = len(body) - table.footer
        lines += [SEPARATING_LINE, *body[:split], *([SEPARATING_LINE, *body[split:]] if table.footer else [])]
        align = ["left"] * len(table.stub) + ["right"] * len(columns)
        parts.append(tabulate(lines, colalign=align, disable_numparse=True))
    best = ["* The best of its row."] * any(cell.best for column in table.columns for cell in column.cells)
    return "\n".join([*parts, *(textwrap.fill(one_line(note), width) for note in table.notes + best)])


def markdown_escape(text: str) -> str:
    text = re.sub(r"([\\`*_\[\]|~$#])", r"\\\1", one_line(text))
    return text.replace("&", "&amp;").replace("<", "&lt;").replace(">", "&gt;")


def as_markdown(table: Table) -> str:
    def show(cell: Cell) -> str:
        text = markdown_escape(cell.text)
        return (f"**{text}**" if cell.best else text) + markdown_escape(cell.marks)

    header = [
        markdown_escape(name) for name in (*table.stub, *(" ".join(_heading(column)) for column in table.columns))
    ]
    align = ["left"] * len(table.stub) + ["right"] * len(table.columns)
    grid = tabulate(
        _body(table, table.columns, markdown_escape, show), header, "pipe", colalign=align, disable_numparse=True
    )
    return "\n\n".join([f"### {markdown_escape(table.title)}", grid, *map(markdown_escape, table.notes)])


def latex_escape(text: str) -> str:
    return "".join(map(_latex_character, unicodedata.normalize("NFC", one_line(text))))


def _latex_character(character: str) -> str:
    """In plain ASCII, so that pdflatex needs no further package."""
    if character in _LATEX or character.isascii():
        return _LATEX.get(character, character)
    greek = re.fullmatch(r"GREEK (SMALL|CAPITAL) LETTER (?!OMICRON)(\w+)", unicodedata.name(character, ""))
    letter = greek[2].lower().replace("lamda", "lambda") if greek else ""
    if greek and ord(character) <= ord("ω") and (greek[1] == "SMALL" or letter in _LATEX_CAPITALS):
        return f"$\\{letter if greek[1] == 'SMALL' else letter.title()}$"
    base, *accents = list(unicodedata.normalize("NFD", character))
    if base.isascii() and base.isalpha() and len(accents) == 1 and accents[0] in _LATEX_ACCENTS:
        return f"\\{_LATEX_ACCENTS[accents[0]]}{{{base}}}"
    return r"\ss{}" if character == "ß" else f"(U+{ord(character):04X})"


def as_latex(table: Table) -> str:
    """Needs booktabs. The tables do not float, so any number of them compile."""

    def show(cell: Cell) -> str:
        text = re.sub("^-(?=[0-9])", "$-$", latex_escape(cell.text))
        return (f"\\textbf{{{text}}}" if cell.best else text) + (
            f"\\textsuperscript{{{latex_escape(cell.marks)}}}" if cell.marks else ""
        )

    blocks = []
    for columns in _panels(table, _LATEX_WIDTH):
        stacked = ("\\shortstack[r]{" + r"\\".join(map(latex_escape, _stacked(column))) + "}" for column in columns)
        header = " & ".join([*map(latex_escape, table.stub), *stacked]) + r" \\"
        rows = [" & ".join(row) + r" \\" for row in _body(table, columns, latex_escape, show)]
        if table.footer:
            rows[-table.footer] = "\\midrule\n" + rows[-table.footer]
        begin = f"\\begin{{tabular}}{{{'l' * len(table.stub)}{'r' * len(columns)}}}"
        for first in range(0, len(rows), _LATEX_ROWS):
            lines = [begin, r"\toprule", header, r"\midrule", *rows[first : first + _LATEX_ROWS], r"\bottomrule"]
            blocks.append("\n".join([*lines, r"\end{tabular}\par\medskip"]))
    title = f"\\textbf{{{latex_escape(table.title)}}}\\par\\nopagebreak\\smallskip"
    notes = "{\\footnotesize\\raggedright " + "\\par\n".join(map(latex_escape, table.notes)) + "\\par}"
    return "\n".join([r"\begin{center}\small", title, *blocks, notes, r"\end{center}"])


def _inert(value: Any) -> Any:
    if isinstance(value, dict | list):
        return json.dumps(value) if value else ""
    return inert(value) if isinstance(value, str) else value


def _csv(rows: Sequence[dict[str, Any]]) -> str:
    frame = pd.DataFrame([{_inert(key): _inert(value) for key, value in row.items()} for row in rows], dtype=object)
    return str(frame.to_csv(index=False, lineterminator="\n")).removesuffix("\n")


def as_csv(tables: Iterable[Table]) -> str:
    """One file for all tables: the union of their columns, with full numbers, and marks and notes apart."""
    rows = []
    for table in tables:
        for k, stub in enumerate(table.rows):
            row: dict[str, Any] = {"title": table.title} | {
                name or "name": text for name, text in zip(table.stub, stub, strict=True)
            }
            marks = []
            for column in table.columns:
                name, cell = " ".join(column.heading).replace("dev.", "dev. %"), column.cells[k]
                while name in row:
                    name += "'"
                row[name] = cell.number if cell.number is not None else "" if cell.text == "-" else cell.text
                marks += [f"{name}: {'best' * cell.best}{cell.marks}"] if cell.marks or cell.best else []
            rows.append(row | {"marks": "; ".join(marks), "notes": "" if k else " ".join(table.notes)})
    names = sorted(dict.fromkeys(name for row in rows for name in row), key=lambda name: name in ("marks", "notes"))
    return _csv([{name: row.get(name) for name in names} for row in rows])


def render(tables: Sequence[Table], form: str, width: int = 80) -> str:
    if form == "csv":
        return as_csv(tables)
    writers: dict[str, Callable[[Table], str]] = {
        "text": lambda table: as_text(table, width),
        "markdown": as_markdown,
        "latex": as_latex,
    }
    return "\n\n".join(map(writers[form], tables))


def export(records: Sequence[Record], form: str) -> str:
    return "[" + ",\n ".join(map(json.dumps, records)) + "]" if form == "json" else _csv(records)
