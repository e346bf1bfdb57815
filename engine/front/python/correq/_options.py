"""Keyword arguments become text for the engine's option table, which alone parses and checks them."""

import json
import os
from collections.abc import Callable, Mapping, Sequence
from datetime import timedelta
from typing import Any, TypeAlias, TypeVar

import numpy as np
from numpy.typing import NDArray

from correq import _engine
from correq._arrays import is_array, plain
from correq._errors import InputError

StrPath: TypeAlias = str | os.PathLike[str]
Option: TypeAlias = StrPath | float | np.number[Any] | timedelta | Sequence[Any] | NDArray[Any] | None
Keywords: TypeAlias = list[tuple[str, bytes]]

_Function = TypeVar("_Function", bound=Callable[..., Any])
_TABLE = [row for row in _engine.option_table() if row[0] != "game"]
_DEFAULTS = {key: default for key, _, _, default, _ in _TABLE}


def _text(key: str, value: Option) -> str:
    if value is None:
        return _DEFAULTS.get(key, "none")
    if isinstance(value, str | os.PathLike):
        return os.fspath(value)
    if isinstance(value, timedelta):
        return _text(key, value.total_seconds())
    if key == "require" and isinstance(value, list | tuple):
        return ";".join(map(str, value)) or "none"
    if key in ("committed", "team") and isinstance(value, list | tuple | set | frozenset | range):
        return ",".join(_text("", item) for item in value) or "[]"
    if isinstance(value, list | tuple) or is_array(value):
        items = plain(value)
        if key in ("prior", "repeats") and np.iterable(items):
            return ";".join(_text("", own) for own in items)
        return ",".join(_text("", item) for item in np.ravel(np.asarray(items, dtype=object)))
    if isinstance(value, float) and value.is_integer() and abs(value) < 2**63:
        return str(int(value))
    return str(value)


def keywords(options: Mapping[str, Option], **named: Option) -> Keywords:
    """None gives an option its default. For `out` and among `named`, it leaves that to a config file."""
    if "game" in options:
        raise InputError("the game is the first argument, not an option")
    given = {key: value for key, value in named.items() if value is not None} | dict(options)
    return [
        (key, os.fsencode(_text(key, value)))
        for key, value in given.items()
        if value is not None or _DEFAULTS.get(key) != ""
    ]


def config_text(config: Mapping[str, Any]) -> bytes:
    """As YAML, with a line for each key."""

    def as_json(value: Any) -> Any:
        if isinstance(value, Mapping):
            return {str(key): as_json(item) for key, item in value.items()}
        if isinstance(value, list | tuple | range | np.ndarray):
            return [as_json(item) for item in value]
        return None if value is None else _text("", value)

    lines = (
        f"{json.dumps(key)}: {json.dumps(value, ensure_ascii=False)}\n"
        for key, value in as_json(config).items()
    )
    return os.fsencode("".join(lines))


def remembers(given: Keywords) -> bool:
    """Whether they turn `remember` on, which must be known before the game is read."""
    chosen = [(key, text) for key, text in given if key.lower() == "remember"]
    return _engine.options_to_solve(None, chosen).text("remember") == "yes"


def documents_options(*, resuming: bool) -> Callable[[_Function], _Function]:
    """Appends the option table to a docstring."""

    def decorate(function: _Function) -> _Function:
        lines = [
            f"        {key} ({syntax}): {description}"
            for key, syntax, description, _, on_resume in _TABLE
            if on_resume or not resuming
        ]
        function.__doc__ = "\n".join([function.__doc__ or "", "    Options:", *lines])
        return function

    return decorate
