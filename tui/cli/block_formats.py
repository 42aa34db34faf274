"""Encoding a streamed sweep as CSV or Parquet, a block of rows at a time.

Encoding takes about as long as solving, so the workers do it. The `repr` of `Csv` or `Parquet` is part of a
checkpoint's key: renaming either class or a field would keep earlier runs from resuming.
"""

from __future__ import annotations

import csv
import io
import json
from collections.abc import Iterable, Mapping
from itertools import groupby
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from thermoterm.engine.report import Table
from thermoterm.engine.units.display import Units
from thermoterm.engine.units.notes import in_units
from thermoterm.tui.output.cells import ShownColumn, shown_columns
from thermoterm.tui.output.documents import csv_cell

_NUMBER = "%.12g"  # the format of `csv_cell`, applied here to a whole row at once
_GROUP_BYTES = 2**24  # of a Parquet row group, before compression


def _arrays(table: Table, units: Units) -> list[NDArray[Any]]:
    return [_array(column, units) for column in shown_columns(table, units)]


def _array(shown: ShownColumn, units: Units) -> NDArray[Any]:
    values = shown.column.values
    if isinstance(values[0], str):
        if units != Units():
            values = [in_units(text, units) for text in values]
        return np.asarray(values, object)
    array = np.asarray(values)
    return shown.conversion.apply(array) if array.dtype == float else array


def _headings(table: Table, units: Units) -> list[str]:
    return [column.heading for column in shown_columns(table, units)]


class Csv(NamedTuple):
    units: Units
    delimiter: str = ","

    def heading(self, table: Table) -> bytes:
        return self._lines([map(self._cell, _headings(table, self.units))])

    def encode(self, table: Table) -> bytes:
        # Each part has a text for every row: one column's cells, or those of adjacent columns of numbers.
        parts: list[list[str]] = []
        for is_float, run in groupby(_arrays(table, self.units), lambda array: array.dtype == float):
            arrays = list(run)
            if is_float:
                parts.append(self._numbers(np.column_stack(arrays)))
            else:
                parts += map(self._cells, arrays)
        return self._lines(zip(*parts, strict=True))

    def _numbers(self, values: NDArray[Any]) -> list[str]:
        form = self.delimiter.join([_NUMBER] * values.shape[1])
        texts = [form % tuple(row) for row in values.tolist()]
        return [text.replace("nan", "") for text in texts] if np.isnan(values).any() else texts

    def _cells(self, array: NDArray[Any]) -> list[str]:
        values = array.tolist()
        texts = {value: self._cell(value) for value in set(values)}
        return [texts[value] for value in values]

    def _cell(self, value: Any) -> str:
        line = io.StringIO()
        csv.writer(line, delimiter=self.delimiter, lineterminator="\n").writerow([csv_cell(value), ""])
        return line.getvalue()[:-2]  # the second, empty cell keeps csv from quoting an empty first one

    def _lines(self, rows: Iterable[Iterable[str]]) -> bytes:
        return ("\n".join(map(self.delimiter.join, rows)) + "\n").encode(errors="replace")


class Parquet(NamedTuple):
    """A Parquet file cannot be appended to, so blocks are kept as Arrow streams until `assemble`."""

    units: Units

    def heading(self, table: Table) -> bytes:
        return b""

    def encode(self, table: Table) -> bytes:
        import pyarrow as pa

        arrays = [pa.array(array, from_pandas=True) for array in _arrays(table, self.units)]  # NaN is null
        block, sink = pa.table(arrays, names=_headings(table, self.units)), io.BytesIO()
        with pa.ipc.new_stream(sink, block.schema) as writer:
            writer.write_table(block)
        return sink.getvalue()

    def assemble(self, blocks: Iterable[bytes], about: Mapping[str, Any], path: Path) -> None:
        import pyarrow as pa
        from pyarrow import parquet

        tables = (pa.ipc.open_stream(block).read_all() for block in blocks)
        group = [next(tables)]
        schema = group[0].schema.with_metadata({"thermoterm": json.dumps(about)})
        texts = [field.name for field in schema if field.type == pa.string()]
        with parquet.ParquetWriter(path, schema, use_dictionary=texts) as writer:
            for table in tables:
                if sum(one.nbytes for one in group) > _GROUP_BYTES:
                    writer.write_table(pa.concat_tables(group))
                    group = []
                group.append(table)
            writer.write_table(pa.concat_tables(group))
