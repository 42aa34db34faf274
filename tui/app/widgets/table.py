"""A report's table. Cells are formatted as they come into view."""

from typing import ClassVar

from rich.cells import set_cell_size
from rich.segment import Segment
from rich.style import Style
from textual.message import Message

from thermoterm.engine.cases.base import Option
from thermoterm.engine.report import Table
from thermoterm.engine.units.display import Units
from thermoterm.tui.app.keys import Keys, key
from thermoterm.tui.app.widgets.rows import BOLD, HEADING, PLAIN, REVERSE, RowsView
from thermoterm.tui.output.cells import ShownColumn, key_to_marks, shown_columns
from thermoterm.tui.output.text import padded, width_of

_SAMPLE = 40  # rows that set a column's width; it grows if a wider cell comes into view
_MOST_MEASURED = 3000  # rows; a text column up to this length is measured whole
_WIDEST_TEXT = 44


class TableView(RowsView):
    BINDINGS: ClassVar[Keys] = [
        key("right,l", "columns(1)", "columns", "other columns; h and l too", shown="Left/Right"),
        key("left,h", "columns(-1)", ""),
        key("enter", "open", "open", "open the row: its plot if it has one, or all of its cells"),
        key("slash", "filter", "find", "find rows by their words"),
    ]

    class Opened(Message):
        """Enter on a row."""

    def __init__(self) -> None:
        super().__init__()
        self.table = Table([])
        self.columns: list[ShownColumn] = []
        self.rows: range | list[int] = range(0)
        self.first_column = 1  # column 0 always stays in view
        self.filter_text = self._marks = ""
        self._widths: dict[int, int] = {}

    @property
    def table_row(self) -> int | None:
        """The cursor's row in the unfiltered table."""
        return self.rows[self.cursor] if self.count else None

    @property
    def position(self) -> str:
        """Where the cursor is, for the status line."""
        text = f"row {min(self.cursor + 1, self.count)}/{self.count}"
        text = f"{text} with {self.filter_text!r}" if self.filter_text else text
        return f"{self._marks}  {text}".lstrip()

    def show(self, table: Table, units: Units) -> None:
        """Show a table. If it has the same columns as the last, the cursor and the filter stay."""
        columns = shown_columns(table, units)
        same = [c.name for c in columns] == [c.name for c in self.columns]
        self.table, self.columns, self._widths = table, columns, {}
        self._marks = key_to_marks(columns)
        self.header_height = 2 if any(column.unit for column in columns) else 1
        if same:
            self.filter(self.filter_text, self.cursor)
        else:
            self.first_column, self.always_marked = 1, False
            self.filter("")

    @property
    def cursor_style(self) -> Style:
        return REVERSE if self.has_focus else HEADING

    def follow(self, table_row: int) -> None:
        """Move to the row under a plot's cursor, unless the filter hides it. This posts no message."""
        if table_row in self.rows:
            self.always_marked = True
            self.reset(self.count, self.rows.index(table_row))
            self.top = max(self.cursor - self.page_height // 2, 0)

    def check_action(self, action: str, parameters: tuple[object, ...]) -> bool:
        return action != "columns" or len(self.columns) > 2

    def filter(self, text: str, cursor: int = 0) -> None:
        self.filter_text, self.rows = text, range(len(self.table))
        if words := text.lower().split():
            searched = [column for column in self.columns if not column.is_number] or self.columns[:1]
            lines = ((row, " ".join(column.text(row) for column in searched).lower()) for row in self.rows)
            self.rows = [row for row, line in lines if all(word in line for word in words)]
        self.reset(len(self.rows), cursor)
        self.post_message(self.Moved(by_user=False))

    def header(self, line: int) -> list[Segment]:
        def title(index: int) -> str:
            column = self.columns[index]
            return (column.unit if line else column.name) + column.flag_margin

        shown = self._columns_in_view()
        text = self._line_of([(index, title(index)) for index in shown])
        if line == 0 and shown:
            more = "<" if self.first_column > 1 else ""
            if self._has_more_to_the_right():
                more += ">"
            text = set_cell_size(text, max(self.width - len(more), 0)) + more
        return [Segment(text, HEADING if line == self.header_height - 1 else BOLD)]

    def row(self, index: int) -> list[Segment]:
        cells = [(column, self.columns[column].text(self.rows[index])) for column in self._columns_in_view()]
        for column, text in cells:
            if self.columns[column].is_number and len(text) > self._widths[column]:
                self._widths[column] = len(text)
                self.call_later(self.refresh)
        return [Segment(self._line_of(cells), PLAIN)]

    def cut_text(self) -> str:
        """Return the longest text in the cursor's row that does not fit its cell, if any."""
        if self.table_row is None:
            return ""
        self.width = self.size.width
        cells = [(index, self.columns[index].text(self.table_row)) for index in self._columns_in_view()]
        line = self._line_of(cells)
        return max((text for _, text in cells if text not in line), key=len, default="")

    def action_columns(self, step: int) -> None:
        if step < 0 or self._has_more_to_the_right():
            self.first_column = max(self.first_column + step, 1)
            self.refresh()

    def action_open(self) -> None:
        if self.count:
            self.post_message(self.Opened())

    def action_filter(self) -> None:
        from thermoterm.tui.app.dialogs.form import ask_text

        help = "only rows with all of these words; empty for all"
        ask_text(self, "Find rows", Option("text", "", help, "Words"), self.filter, self.filter_text)

    def _width(self, index: int) -> int:
        if index not in self._widths:
            self._widths[index] = self._measure(self.columns[index])
        if self.columns[index].is_number:
            return self._widths[index]
        widest = max(_WIDEST_TEXT, self.width // 2) if index else self.width // 3 + 1
        return min(self._widths[index], widest)

    def _measure(self, column: ShownColumn) -> int:
        count = len(self.table)
        sampled = column.is_number or count > _MOST_MEASURED
        rows = range(0, count, max(count // _SAMPLE, 1) if sampled else 1)
        headings = [column.name + column.flag_margin, column.unit + column.flag_margin]
        return max(map(width_of, [*headings, *map(column.text, rows)]))

    def _columns_in_view(self) -> list[int]:
        """A number is shown whole or not at all; text may be cut at the edge."""
        if not self.columns:
            return []
        shown: list[int] = []
        used = 0
        for index in [0, *range(self.first_column, len(self.columns))]:
            needed = self._width(index) if self.columns[index].is_number else min(self._width(index), 12)
            if len(shown) > 1 and used + needed > self.width - 2:
                break
            shown.append(index)
            used += self._width(index) + 2
        return shown

    def _has_more_to_the_right(self) -> bool:
        shown = self._columns_in_view()
        return bool(shown) and shown[-1] < len(self.columns) - 1

    def _line_of(self, cells: list[tuple[int, str]]) -> str:
        line = ""
        for index, text in cells:
            room = max(self.width - width_of(line), 1)
            is_last = index == len(self.columns) - 1 and not self.columns[index].is_number
            width = room if is_last else min(self._width(index), room)
            text = text if width_of(text) <= width else set_cell_size(text, width - 1) + "…"
            line += padded(text, width, self.columns[index].is_number) + "  "
        return line
