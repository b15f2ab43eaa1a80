"""Keeps a power fleet's maintenance plan alive. The names in `__all__` are the public interface."""

from importlib import import_module
from typing import Any

# Imported on first use, so that a command loads only what it needs.
_HOMES = {
    "Controller": "store.controller",
    "InputError": "model.base",
    "load_plant": "files.plant_file",
    "plan": "control.planning",
    "simulate": "studies.simulation",
}
__all__ = list(_HOMES)


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(import_module(f"{__name__}.{_HOMES[name]}"), name)
