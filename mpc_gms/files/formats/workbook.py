"""Workbooks, read in a process of their own.

A few kilobytes of workbook can ask for gigabytes: one cell far from the others, or one long text
used a million times. Out of memory, the library aborts its process, which must not be ours.
"""

import io
import marshal
import subprocess
import sys
import zipfile
from pathlib import Path

from mpc_gms.files.formats.table import MOST_CELLS, MOST_COLUMNS, MOST_ROWS, Table, refuse_past
from mpc_gms.model.base import InputError

ZIP_SIGNATURE = b"PK\x03\x04"
SIGNATURES = (ZIP_SIGNATURE, b"\xd0\xcf\x11\xe0")
MOST_UNPACKED_BYTES = 1_000_000_000
# Real workbooks pack 5 to 30 times. Small ones may pack as tightly as they like.
TIGHTEST_PACKING, SMALL_BYTES = 150, 20_000_000
_MOST_MEMORY = 4_000_000_000
_WORKER = Path(__file__).with_name("workbook_worker.py")


class ReaderUnavailable(InputError):
    """The reading process did not start, which says nothing about the file."""

    def __init__(self, source: str, cause: str) -> None:
        super().__init__(f"the reader for {source} could not start ({cause}); try again")


def read_workbook(data: bytes, source: str) -> list[Table]:
    """A table for each worksheet, with hidden ones last."""
    size = _unpacked_size(data, source) if data.startswith(ZIP_SIGNATURE) else 3 * len(data)
    memory_bytes, cpu_seconds = min(300_000_000 + 12 * size, _MOST_MEMORY), 3 + size // 2_000_000
    limits = map(str, (memory_bytes, cpu_seconds, MOST_CELLS))
    try:
        worker = subprocess.run(
            [sys.executable, "-P", _WORKER, *limits], input=data, capture_output=True, check=False
        )
    except OSError as error:
        raise ReaderUnavailable(source, error.strerror or str(error)) from None
    _, started, answer = worker.stdout.partition(b"\n")
    if not started:
        last_words = worker.stderr.decode(errors="replace").strip().rpartition("\n")[2]
        raise ReaderUnavailable(source, last_words or f"exit status {worker.returncode}")
    if worker.returncode:
        raise _expands(source)
    sheets = marshal.loads(answer)
    if isinstance(sheets, str):
        raise _expands(source) if "limit exceeded" in sheets else _unreadable(source, sheets)
    tables = []
    for name, rows, lines in sheets:
        refuse_past(MOST_ROWS, len(rows), "rows", source)
        refuse_past(MOST_COLUMNS, max(map(len, rows), default=0), "columns", source)
        tables.append(Table(source, rows, lines, "a workbook", sheet=name, line_word="row"))
    return tables


def _unpacked_size(data: bytes, source: str) -> int:
    try:
        with zipfile.ZipFile(io.BytesIO(data)) as archive:
            parts = archive.infolist()
    except (zipfile.BadZipFile, ValueError, NotImplementedError):
        raise _unreadable(source, "it is damaged or cut short") from None
    size = sum(part.file_size for part in parts)
    if size > min(MOST_UNPACKED_BYTES, max(SMALL_BYTES, TIGHTEST_PACKING * len(data))):
        raise _expands(source)
    return size


def _expands(source: str) -> InputError:
    return InputError(
        f"{source} expands past the limit for a workbook of its size; "
        "delete stray cells far from the table, or save the sheet as CSV"
    )


def _unreadable(source: str, cause: str) -> InputError:
    return InputError(
        f"{source} cannot be read as a workbook ({cause}); "
        "save it again as xlsx or CSV, without a password"
    )
