"""Wiretap codes for GNU Radio: Alice sends to Bob so that Eve learns nothing, with no shared key.

The names in __init__.pyi are the public interface; docs/python.md and docs/blocks.md describe them.
Each is imported on first use, so that all but the blocks work without GNU Radio.
"""

import ast
from importlib import import_module
from pathlib import Path
from typing import Any

__version__ = "0.1.0"

_HOMES = {
    alias.name: node.module
    for node in ast.parse(Path(__file__).with_suffix(".pyi").read_text()).body
    if isinstance(node, ast.ImportFrom)
    for alias in node.names
}
__all__ = sorted(_HOMES)


def _code_variable(code: Any) -> Any:
    from .catalog.codes import code_variable

    return code_variable(code)


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(import_module(f".{_HOMES[name]}", __name__), name)


def __dir__() -> list[str]:
    return __all__
