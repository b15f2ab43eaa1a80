"""numba's cache files, each with a checksum. One that a power cut damaged is compiled again."""

import hashlib
import pickle
from contextlib import suppress
from pathlib import Path
from typing import Any

from numba.core.caching import IndexDataCacheFile

_DIGEST_BYTES = hashlib.sha256().digest_size


class CheckedFiles(IndexDataCacheFile):  # type: ignore[misc]
    """Stands in for numba's own reader and writer of cache files."""

    def save(self, key: object, data: object) -> None:
        with suppress(OSError):  # on a full disk the kernel still works
            super().save(key, data)

    def _dump(self, content: object) -> bytes:
        data: bytes = super()._dump(content)
        return data + hashlib.sha256(data).digest()  # pickle stops at its own end

    def _load_index(self) -> Any:
        try:
            return super()._load_index()
        except Exception:
            return {}

    def _load_data(self, name: str) -> Any:
        """Damaged machine code would raise nothing, and end the process."""
        whole = Path(self._data_path(name)).read_bytes()
        data, digest = whole[:-_DIGEST_BYTES], whole[-_DIGEST_BYTES:]
        return pickle.loads(data) if hashlib.sha256(data).digest() == digest else None
