"""From a file or a dictionary to the core's parameters."""
import os
from collections.abc import Callable, Iterator, Mapping
from pathlib import Path
from typing import Any

import numpy as np

from . import _core
from ._inputs import batched, takes_time
from ._types import InputError

FileName = str | os.PathLike[str]
Settings = Mapping[str, Any]
Functions = Mapping[str, Callable[..., Any]]


def path_of(given: Any, name: str) -> Path:
    if not isinstance(given, (str, os.PathLike)) or "\0" in str(given) or not str(given):
        raise InputError(f"{name} must be the name of a file or a folder, not {given!r}")
    return Path(given)


def text_of(value: Any, path: str, separators: str = ";,") -> str:
    """A list is a vector, and a list of lists is points."""
    if isinstance(value, (np.ndarray, np.generic)):
        value = value.tolist()
    if isinstance(value, bool):
        return str(value).lower()
    if isinstance(value, (list, tuple)) and separators:
        return f"{separators[0]} ".join(text_of(part, path, separators[1:]) for part in value)
    if isinstance(value, (int, float, str, os.PathLike)):
        text = str(value)
        if "\0" not in text and text.encode(errors="replace").decode() == text:
            return text
    raise InputError(f"{path}: {value!r} is neither a number, a text, a list nor a function")


def _flat(settings: Any, section: str = "") -> Iterator[tuple[str, Any]]:
    if not isinstance(settings, Mapping) or section.count("/") > 8:
        raise InputError("settings must be a dictionary, of at most 8 levels")
    for key, value in settings.items():
        path = section + text_of(key, "a key")
        if isinstance(value, Mapping):
            yield from _flat(value, path + "/")
        else:
            yield path, value


def core_settings(source: FileName | Settings, changes: Settings | None,
                  functions: Functions | None, output: FileName | None) -> _core.Settings:
    file = None if isinstance(source, Mapping) else path_of(source, "a case")
    texts = []
    named: list[tuple[str, str, Any]] = []
    given = {**dict(_flat(source if file is None else {})), **dict(_flat(changes or {}))}
    for path, value in given.items():
        if callable(value):
            named.append((path, f"python_function_{len(named) + 1}", value))
        texts.append((path, named[-1][1] if callable(value) else
                      "" if value is None else text_of(value, path)))
    for name, function in _flat(functions or {}):
        if not (callable(function) and name.isidentifier() and name.isascii()):
            raise InputError(f"functions: '{name}' must be a name for formulas, of a function")
        named.append(("", name, function))
    result = _core.Settings(file, texts, [
        (path, name, batched(function, path or name), takes_time(function, path or name))
        for path, name, function in named])
    if output is not None:
        result.set_directory(path_of(output, "output"))
    return result
