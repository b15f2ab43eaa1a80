"""Writes files that must not replace a user's own."""

import os
from collections.abc import Mapping
from pathlib import Path

from mpc_gms.model.base import InputError


def write_new(files: Mapping[Path, bytes]) -> None:
    """Write nothing if any of them exists."""
    for path in files:
        if os.path.lexists(path):
            raise InputError(
                f"{path} exists, and nothing was written; remove it, or write elsewhere"
            )
    for path, data in files.items():
        try:
            path.parent.mkdir(parents=True, exist_ok=True)
            with path.open("xb") as file:
                file.write(data)
        except OSError as error:
            raise InputError(
                f"{path} cannot be written ({error.strerror}); write elsewhere"
            ) from None
