"""For a terminal. Colour only repeats what the marks say."""

import textwrap
from collections.abc import Iterator, Sequence

import click

from kipm_bench.report.formats import shape
from kipm_bench.report.formats.shape import Fitted, Widths, plain
from kipm_bench.report.model import Cell, Chapter, Column, Role, Table

_COLOURS = {"equal": "green", "near": "green", "chaotic": "yellow", "explained": "yellow", "unexplained": "red"}
_WIDEST_PROSE = 100


class Text:
    def __init__(self, width: int, coloured: bool) -> None:
        self.width, self.coloured = width, coloured
        self._seen: set[str] = set()

    def report(self, chapters: Sequence[Chapter]) -> str:
        parts = [self._scoreboard(chapters)] if len(chapters) > 1 else []
        for chapter in chapters:
            parts += [self.opening(chapter)] if chapter.verdict else []
            parts += map(self.table, chapter.tables)
        return "\n\n".join(parts)

    def opening(self, chapter: Chapter) -> str:
        heading = self._prose(f"{chapter.name}: {chapter.source}" if chapter.source else chapter.name)
        lines = [self._styled(heading, bold=True), "=" * max(map(len, heading.split("\n")))]
        for line in chapter.verdict:
            lines.append(self._styled(self._prose(line.text, "- ", "  "), bold=line.is_headline))
            lines += [self._prose(line.explanation, "    ", "    ")] if line.explanation else []
        return "\n".join(lines)

    def _scoreboard(self, chapters: Sequence[Chapter]) -> str:
        indent = min(max(len(plain(chapter.name)) for chapter in chapters) + 2, self.width // 3)
        lines = [self._styled("Scoreboard", bold=True), "=========="]
        for chapter in chapters:
            name = plain(chapter.name)
            if len(name) >= indent:
                lines.append(self._prose(name))
                name = ""
            for line in (line for line in chapter.verdict if line.is_headline):
                lines.append(self._prose(line.text, name.ljust(indent), " " * (indent + 2)))
                name = ""
        return "\n".join(lines)

    def table(self, table: Table) -> str:
        table, panels = shape.fit(table, self.width)
        body = "\n\n".join("\n".join(line.rstrip() for line in self._panel(table, panel)) for panel in panels)
        notes = shape.unseen(shape.all_notes(table, "*"), self._seen)
        return "\n".join([self._styled(self._prose(table.caption), bold=True), body, *self._notes(notes)])

    def _notes(self, notes: Sequence[str]) -> list[str]:
        """Short ones share a line."""
        lines: list[str] = []
        for note in map(plain, notes):
            if lines and len(lines[-1]) + 2 + len(note) <= min(self.width, _WIDEST_PROSE):
                lines[-1] += f"  {note}"
            else:
                lines.append(self._prose(note, "", "  "))
        return lines

    def _panel(self, table: Table, panel: Fitted) -> Iterator[str]:
        stub, gaps = shape.stub_widths(table), shape.gaps_before(panel.columns, panel.gap)
        stub_width = sum(stub) + panel.gap * (len(stub) - 1)

        def line(names: Sequence[str], texts: Sequence[str]) -> str:
            start = (" " * panel.gap).join(plain(name).ljust(width) for name, width in zip(names, stub, strict=True))
            return start.rstrip().ljust(stub_width) + "".join(
                " " * gap + text for gap, text in zip(gaps, texts, strict=True)
            )

        for spans in shape.span_rows(panel.columns):
            header = " " * stub_width
            for text, first, count in spans:
                end, text = first + count, plain(text)
                room = sum(one.total for one in panel.widths[first:end]) + sum(gaps[first + 1 : end])
                is_ruled = text and count > 1 and room >= len(text) + 4
                header += " " * gaps[first]
                header += f" {text} ".center(room, "-") if is_ruled else text.center(room)
            yield header
        leaves = [
            textwrap.wrap(plain(shape.leaf(column)), one.total or 1, break_on_hyphens=False)
            for column, one in zip(panel.columns, panel.widths, strict=True)
        ]
        for up in range(max(1, *map(len, leaves)), 0, -1):
            texts = [lines[-up] if len(lines) >= up else "" for lines in leaves]
            headings = list(map(_heading, texts, panel.columns, panel.widths))
            yield line(table.stub if up == 1 else [""] * len(stub), headings)
        rule = "-" * (stub_width + sum(gaps) + sum(one.total for one in panel.widths))
        for k, names in enumerate(shape.stubs(table)):
            if k in (0, len(table.rows) - table.footer):
                yield rule
            columns = zip(panel.columns, panel.widths, strict=True)
            yield line(names, [self._cell(column.cells[k], column.role, widths) for column, widths in columns])

    def _cell(self, cell: Cell, role: Role, widths: Widths) -> str:
        text = plain(cell.text)
        if role is Role.WORDS:
            return text.ljust(widths.total)
        room_after = shape.lacking_decimals(text, widths) + widths.marks
        star = "*" if cell.best else ""
        padded = (star + text + cell.marks.ljust(room_after)).rjust(widths.total)
        return self._styled(padded, fg=_COLOURS.get(cell.standing), bold=cell.best)

    def _prose(self, text: str, first: str = "", rest: str = "") -> str:
        width = min(self.width, _WIDEST_PROSE)
        return textwrap.fill(plain(text), width, initial_indent=first, subsequent_indent=rest, break_on_hyphens=False)

    def _styled(self, text: str, fg: str | None = None, bold: bool = False) -> str:
        return click.style(text, fg=fg, bold=bold or None) if self.coloured and (fg or bold) else text


def _heading(text: str, column: Column, widths: Widths) -> str:
    """It ends above the last digit, where there is room."""
    if column.role is Role.WORDS:
        return text.ljust(widths.total)
    return (text + " " * min(widths.marks, widths.total - len(text))).rjust(widths.total)
