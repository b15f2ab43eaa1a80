"""The files in a zip or gzip archive, within limits that hold whatever the archive claims."""

import gzip
import io
import zipfile
import zlib
from collections.abc import Iterator
from typing import IO

from mpc_gms.files.formats.table import refuse_past
from mpc_gms.files.formats.workbook import SMALL_BYTES, TIGHTEST_PACKING, ZIP_SIGNATURE
from mpc_gms.model.base import InputError

# No more than the service takes unpacked.
MOST_UNPACKED_BYTES = 64_000_000
MOST_MEMBERS = 10_000
DEEPEST = 2
_GZIP_SIGNATURE = b"\x1f\x8b"
_DIRECTORY_ENTRY = b"PK\x01\x02"
_DAMAGE = (zipfile.BadZipFile, zlib.error, EOFError, OSError, ValueError)
# The other methods cannot be stopped part of the way through what they unpack.
_METHODS = (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED)


def is_archive(data: bytes, source: str) -> bool:
    """A workbook is a zip file too, and so may be one that is damaged."""
    if not data.startswith(ZIP_SIGNATURE):
        return data.startswith(_GZIP_SIGNATURE)
    refuse_past(MOST_MEMBERS, data.count(_DIRECTORY_ENTRY), "files", source)
    try:
        with zipfile.ZipFile(io.BytesIO(data)) as archive:
            names = {name.lower() for name in archive.namelist()}
    except (*_DAMAGE, NotImplementedError):
        return False
    return not names & {"[content_types].xml", "mimetype"}


def unpack(data: bytes, source: str) -> Iterator[tuple[str, bytes]]:
    """Each file's name and content. The limits count an archive within it too."""
    room = min(MOST_UNPACKED_BYTES, max(SMALL_BYTES, TIGHTEST_PACKING * len(data)))
    return _Unpacking(source, room).files(data, "", 1)


class _Unpacking:
    def __init__(self, source: str, most_bytes: int) -> None:
        self._source, self._most_bytes = source, most_bytes
        self._bytes = self._members = 0

    def files(self, data: bytes, outer: str, depth: int) -> Iterator[tuple[str, bytes]]:
        refuse_past(DEEPEST, depth, "archives within each other", self._source)
        for name, content in self._contents(data):
            if is_archive(content, self._source):
                yield from self.files(content, name or outer, depth + 1)
            elif content:
                yield name or outer, content

    def _contents(self, data: bytes) -> Iterator[tuple[str, bytes]]:
        try:
            if data.startswith(_GZIP_SIGNATURE):
                yield "", self._read(gzip.GzipFile(fileobj=io.BytesIO(data)))
                return
            with zipfile.ZipFile(io.BytesIO(data)) as archive:
                for member in archive.infolist():
                    self._members += 1
                    refuse_past(MOST_MEMBERS, self._members, "files", self._source)
                    if member.flag_bits & 1 or member.compress_type not in _METHODS:
                        raise NotImplementedError
                    # macOS adds a hidden file beside each one.
                    if not member.filename.rpartition("/")[2].startswith("."):
                        yield member.filename, self._read(archive.open(member))
        except InputError:
            raise
        except NotImplementedError:
            message = f"{self._source} has a password, or an unusual compression; unpack it first"
            raise InputError(message) from None
        except _DAMAGE:
            message = f"{self._source} is an archive that is damaged or cut short; get it again"
            raise InputError(message) from None

    def _read(self, file: gzip.GzipFile | IO[bytes]) -> bytes:
        with file:
            content = file.read(self._most_bytes - self._bytes + 1)
        self._bytes += len(content)
        refuse_past(self._most_bytes, self._bytes, "bytes once unpacked", self._source)
        return content
