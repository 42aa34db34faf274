"""Building an XLSX file row by row, so that a full disk gives one plain error."""

import io
import tempfile
from collections.abc import Callable
from contextlib import suppress
from typing import Any


def workbook_bytes(fill: Callable[[Any], None]) -> bytes:
    """Return the file that `fill` makes of openpyxl's write-only workbook; raise OSError on a full disk."""
    from openpyxl import Workbook

    book, file = Workbook(write_only=True), io.BytesIO()
    try:
        fill(book)
        book.save(file)
    except BaseException as error:
        _abandon(book)
        if isinstance(error, OSError) or type(error).__name__ == "SerialisationError":  # lxml's OSError
            cause = getattr(error, "strerror", None) or error
            raise OSError(getattr(error, "errno", None), f"{cause} in {tempfile.gettempdir()}") from error
        raise
    return file.getvalue()


def _abandon(book: Any) -> None:
    """Close each sheet's temporary file. Left to the garbage collector, that fails with a traceback."""
    for sheet in book.worksheets:
        with suppress(Exception):
            sheet._rows.close()
        with suppress(Exception):
            sheet._writer.xf.close()
        with suppress(Exception):
            sheet._writer.cleanup()
