"""The keywords of `Interpreter` and `Snapshot.fork`, and their checks."""

import io
import os
from collections.abc import Mapping
from typing import Any

from scheme70.core.loading.state import Settings
from scheme70.core.ports.access import FileAccess
from scheme70.core.ports.decoding import is_text_encoding
from scheme70.embedding.policy import Choices
from scheme70.limits import Limits

Path = str | os.PathLike[str]


def checked(options: Mapping[str, Any]) -> dict[str, Any]:
    """Return the options as they are kept, or raise the error that a wrong one deserves."""
    return {name: _checked(name, value) for name, value in options.items()}


def _checked(name: str, value: Any) -> Any:
    match name:
        case "limits" if not isinstance(value, Limits):
            raise TypeError(f"limits must be a Limits, not {value!r}")
        case "files":
            return FileAccess(value)
        # Authority must never be granted by accident, as the string "false" would grant it.
        case "process" | "python" if not isinstance(value, bool):
            raise TypeError("process and python must be True or False")
        case "stdin" | "stdout" | "stderr" if value is not None and isinstance(
            value, io.RawIOBase | io.BufferedIOBase
        ):
            raise TypeError("stdin, stdout and stderr must be text streams")
        case "stdin" | "stdout" | "stderr" if isinstance(value, str | bytes | int | os.PathLike):
            raise TypeError(f"{name} must be a text stream, such as io.StringIO, not {value!r:.50}")
        case "library_path":
            folders = [value] if isinstance(value, str | os.PathLike) else value or ()
            return [os.fspath(folder) for folder in folders]
        case "trap" if value not in (None, "nan", "infinity"):
            raise ValueError(f'trap must be None, "nan" or "infinity", not {value!r}')
        case "encoding" if value is not None and not is_text_encoding(value):
            raise ValueError(f"unknown encoding: {value}")
        case "convert" | "convert_back":
            if not isinstance(converters := value or {}, Mapping) or not all(
                isinstance(kind, type) and callable(each) for kind, each in converters.items()
            ):
                raise TypeError(f"{name} must map classes to functions, but it is {value!r}")
            return dict(converters)
        case "describe" if value is not None and not callable(value):
            raise TypeError(f"describe must be a function of an exception, not {value!r}")
        case "none" if value is not None and value is not False:
            raise ValueError(f"none must be None or False, not {value!r}")
        case "seed" if value is not None and type(value) is not int:
            raise TypeError(f"seed must be an int or None, not {value!r}")
        case _ if name not in (*Settings._fields, *Choices._fields):
            raise TypeError(f"unexpected keyword argument {name!r}")
    return value
