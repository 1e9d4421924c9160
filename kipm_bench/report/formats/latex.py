"""Floating tables that need only booktabs, in plain ASCII, within the text width of a standard article."""

import re
import textwrap
import unicodedata
from collections.abc import Iterator, Sequence

from kipm_bench.report.formats import shape
from kipm_bench.report.formats.shape import Fitted, Widths
from kipm_bench.report.model import Cell, Chapter, Role, Table

_SIZES = {r"\small": 66, r"\footnotesize": 72, r"\scriptsize": 82}  # the characters that fit 345 pt
_ROWS_A_FLOAT = 38
_FLOATS_A_FLUSH = 12  # LaTeX can hold only so many back
_WIDEST_STUB, _EM_A_CHARACTER = 34, 0.53
_SPECIAL = {character: f"\\{character}" for character in "&%$#_{}"} | {
    "\\": r"\textbackslash{}", "~": r"\textasciitilde{}", "^": r"\textasciicircum{}", "<": r"\textless{}",
    ">": r"\textgreater{}", "|": r"\textbar{}", "[": "{[}", "]": "{]}", "*": "{*}", "`": r"\textasciigrave{}",
    "−": "$-$", "–": "--", "—": "---", "≤": r"$\leq$", "≥": r"$\geq$", "×": r"$\times$", "’": "'", "√": r"$\surd$",
    "≈": r"$\approx$", "≠": r"$\neq$", "∈": r"$\in$", "†": r"$\dagger$", "ß": r"\ss{}",
}  # fmt: skip
_CAPITALS = ("gamma", "delta", "theta", "lambda", "xi", "pi", "sigma", "upsilon", "phi", "psi", "omega")
_ACCENTS = {"\u0300": "`", "\u0301": "'", "\u0302": "^", "\u0303": "~", "\u0308": '"', "\u0327": "c"}
_DOCUMENT = "\\documentclass{article}\n\\usepackage{booktabs}\n\\begin{document}\n%s\n\\end{document}"


def escape(text: str) -> str:
    result = ""
    for part, is_subscript in shape.pieces(text):
        literal = "".join(map(_character, unicodedata.normalize("NFC", part)))
        if not is_subscript:
            result += literal
            continue
        is_plain = re.fullmatch(r"[A-Za-z0-9,.()+/ -]*", part)
        inside = re.sub(r"\blog\b", r"\\log ", part) if is_plain else rf"\mbox{{\tiny {literal}}}"
        ends_in_math = result.endswith("$") and not result.endswith((r"\$", "}$"))
        result = (result[:-1] if ends_in_math else f"{result}${{}}") + f"_{{{inside}}}$"
    return result


def _character(character: str) -> str:
    if character in _SPECIAL or character.isascii():
        return _SPECIAL.get(character, character)
    greek = re.fullmatch(r"GREEK (SMALL|CAPITAL) LETTER (?!OMICRON)(\w+)", unicodedata.name(character, ""))
    letter = greek[2].lower().replace("lamda", "lambda") if greek else ""
    if greek and ord(character) <= ord("ω") and (greek[1] == "SMALL" or letter in _CAPITALS):
        return f"$\\{letter if greek[1] == 'SMALL' else letter.title()}$"
    base, *accents = list(unicodedata.normalize("NFD", character))
    if base.isascii() and base.isalpha() and len(accents) == 1 and accents[0] in _ACCENTS:
        return f"\\{_ACCENTS[accents[0]]}{{{base}}}"
    return f"(U+{ord(character):04X})"


def report(chapters: Sequence[Chapter], standalone: bool) -> str:
    """In a fragment the verdict is a comment."""
    parts, labels = [], set[str]()
    for chapter in chapters:
        lines = [escape(f"{line.text}. {line.explanation}".strip()) for line in chapter.verdict]
        if standalone and lines:
            opening = "\\par\\smallskip\n".join([escape(chapter.source), *lines])
            parts.append(
                f"\\clearpage\\section*{{\\raggedright {escape(chapter.name)}}}\n{{\\raggedright {opening}\\par}}"
            )
        elif lines:
            parts.append("\n".join(f"% {line}" for line in (escape(chapter.name), *lines)))
        floats = (one for table in chapter.tables for one in _floats(table, label_of(table, labels)))
        for count, one in enumerate(floats, 1):
            parts.append(one if count % _FLOATS_A_FLUSH else f"{one}\n\\clearpage")
    return _DOCUMENT % "\n\n".join(parts) if standalone else "\n\n".join(parts)


def table(table: Table, label: str) -> str:
    return "\n\n".join(_floats(table, label))


def label_of(table: Table, taken: set[str]) -> str:
    stem = "tab:" + re.sub("[^a-z0-9]+", "-", table.caption.lower().partition(":")[0]).strip("-")[:40]
    label, number = stem, 1
    while label in taken:
        number += 1
        label = f"{stem}-{number}"
    taken.add(label)
    return label


def _floats(table: Table, label: str) -> Iterator[str]:
    for size, width in _SIZES.items():  # noqa: B007
        fitted, panels = shape.fit(table, width + max(0, sum(shape.stub_widths(table)) - _WIDEST_STUB), gaps=(1,))
        if len(panels) == 1 and fitted is table:
            break
    notes = r"\par\smallskip{\footnotesize\raggedright " + " ".join(map(escape, _with_bold(fitted))) + r"\par}"
    pages: list[list[str]] = []
    used = _ROWS_A_FLOAT
    for tabular, height in (piece for panel in panels for piece in _tabulars(fitted, panel)):
        if used + height > _ROWS_A_FLOAT:
            pages.append([])
            used = 0
        pages[-1].append(tabular)
        used += height
    for number, tabulars in enumerate(pages):
        caption = rf"\caption{{{escape(table.caption)}}}\label{{{label}}}"
        if number:
            caption = rf"\addtocounter{{table}}{{-1}}\caption[]{{{escape(table.caption)}, continued}}"
        opening = [r"\begin{table}[!htbp]", caption, rf"\smallskip\centering{size}\setlength{{\tabcolsep}}{{2.5pt}}"]
        ending = [notes] if number == len(pages) - 1 and _with_bold(fitted) else []
        yield "\n".join([*opening, "\\par\\medskip\n".join(tabulars), *ending, r"\end{table}"])


def _with_bold(table: Table) -> list[str]:
    return shape.all_notes(table, "Bold:")


def _tabulars(table: Table, panel: Fitted) -> Iterator[tuple[str, int]]:
    """Each with its height in rows."""
    stub, header = len(table.stub), []
    for spans in shape.span_rows(panel.columns):
        cells = [rf"\multicolumn{{{span.width}}}{{c}}{{{escape(span.text)}}}" for span in spans]
        rules = (rf"\cmidrule(lr){{{stub + first + 1}-{stub + first + count}}}" for text, first, count in spans if text)
        header.append(" & ".join([""] * stub + cells) + r" \\" + "".join(rules))
    leaves = (_leaf(shape.leaf(column), one.total) for column, one in zip(panel.columns, panel.widths, strict=True))
    header.append(" & ".join([*map(escape, table.stub), *leaves]) + r" \\")
    rows = []
    for k, names in enumerate(shape.stubs(table)):
        is_footer = k >= len(table.rows) - table.footer
        names = table.rows[k] if k % (_ROWS_A_FLOAT - 6) == 0 else names
        start = [rf"\multicolumn{{{stub}}}{{l}}{{{escape(names[0])}}}"] if is_footer else list(map(escape, names))
        cells = [_cell(column.cells[k], one) for column, one in zip(panel.columns, panel.widths, strict=True)]
        rule = "\\midrule\n" if k == len(table.rows) - table.footer else ""
        rows.append(rule + " & ".join([*start, *cells]) + r" \\")
    widths = shape.stub_widths(table)
    specs = [
        "l" if sum(widths) <= _WIDEST_STUB else f"p{{{_WIDEST_STUB * width / sum(widths) * _EM_A_CHARACTER:.1f}em}}"
        for width in widths
    ]
    specs += ["l" if column.role is Role.WORDS else "r" for column in panel.columns]
    for first in range(0, len(rows), _ROWS_A_FLOAT - 6):
        body = rows[first : first + _ROWS_A_FLOAT - 6]
        lines = [rf"\begin{{tabular}}{{{''.join(specs)}}}", r"\toprule", *header, r"\midrule", *body, r"\bottomrule"]
        yield "\n".join([*lines, r"\end{tabular}"]), len(body) + len(header) + 3


def _leaf(text: str, width: int) -> str:
    lines = (
        [text]
        if len(shape.plain(text)) <= width
        else textwrap.wrap(text, width, break_long_words=False, break_on_hyphens=False)
    )
    escaped = [escape(type(text)(line)) for line in lines]
    return escaped[0] if len(escaped) == 1 else r"\shortstack[r]{" + r"\\".join(escaped) + "}"


def _cell(cell: Cell, widths: Widths) -> str:
    """Phantom digits align the decimal points, and marks hang in a box of one width."""
    text = re.sub("^-(?=[0-9])", "$-$", escape(cell.text))
    text = rf"\textbf{{{text}}}" if cell.best else text
    if lacking := shape.lacking_decimals(cell.text, widths):
        padding = "0" * lacking if "." in cell.text else "." + "0" * (lacking - 1)
        text += rf"\phantom{{{padding}}}"
    if widths.marks:
        marks = rf"\textsuperscript{{{escape(cell.marks)}}}" if cell.marks else ""
        text += rf"\makebox[{0.1 + 0.45 * widths.marks:.2f}em][l]{{{marks}}}"
    return text
