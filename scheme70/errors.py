"""Errors as data. `diagnostics` renders them for people.

Code that needs to tell one error from another looks at its kind and its facts, and never at its
message. So a message can be reworded freely.
"""

from collections.abc import Mapping
from types import MappingProxyType
from typing import Any, Literal, NamedTuple, Self

from scheme70.source import Location

#: The facts that each kind has are in the comment after it.
Kind = Literal[
    "other",
    # Bytes and files.
    "wrong-encoding",
    "unmarked-utf-16",  # order
    "undecodable",
    "unencodable",
    "lone-surrogate",
    "no-such-file",  # name
    "folder-as-file",
    "too-many-files",
    # Text.
    "curly-quotes",
    "unknown-syntax",  # text
    "unexpected-character",  # character
    "unknown-escape",
    "unknown-language",
    "unclosed-string",  # line, of an earlier string that spans lines, or None
    "unclosed-list",  # span, of the outermost open parenthesis of a program
    "stray-parenthesis",  # span
    # Code. Any error in code that has been read also has the fact `code`: a span, or None.
    "bad-form",
    "bad-binding",
    "bad-clause",
    "bad-library-name",
    "bad-library-name-part",
    "bound-twice",
    "empty-combination",
    "keyword-as-variable",  # name
    "no-rule-matches",  # patterns, the spans of the macro's
    "library-not-found",  # name
    "import-clash",
    "folded-together",  # name
    "foreign-name",  # name
    "foreign-collection",  # name
    "loaded-too-deep",
    # Running.
    "unbound-variable",  # variable
    "used-before-definition",
    "not-a-procedure",  # call, unless a built-in made it
    "wrong-argument-count",  # call; own_name, if the procedure was called by another
    "wrong-type",  # expected
    "division-by-zero",
    "deep-recursion",
    "emergency-exit",
    "uncopyable",
]


class TraceEntry(NamedTuple):
    """A call that was waiting for a result when an error arose."""

    #: The procedure that made the call: None at the top level, "lambda" if it has no name.
    procedure: str | None
    location: Location
    #: How many times the call was waiting, in a recursion.
    repeats: int = 1


class SchemeError(Exception):
    """Anything that goes wrong in Scheme code.

    When it reaches Python, `message` is the whole complaint, with its `irritants` written out,
    `location` says where, `trace` lists the waiting calls from the innermost outwards, and
    `hint` may suggest a cure.
    """

    message: str = "error"
    irritants: tuple[Any, ...] = ()
    location: Location | None = None
    hint: str | None = None
    trace: tuple[TraceEntry, ...] = ()
    kind: Kind = "other"
    #: What is known of it beyond its irritants. Facts refer to code, so they are not pickled.
    facts: Mapping[str, Any] = MappingProxyType({})
    #: Once it has left an interpreter for Python: that one's `Engine`, and the `Raised` with which
    #: Scheme goes on if a host's function lets the error through.
    _engine: Any = None
    _raised: Any = None

    def __init__(
        self,
        message: str,
        *irritants: object,
        location: Location | None = None,
        hint: str | None = None,
    ) -> None:
        super().__init__(message)
        self.message = str(message)
        self.irritants = irritants
        self.location = location
        self.hint = hint

    def _of_kind(self, kind: Kind, **facts: object) -> Self:
        self.kind, self.facts = kind, {**self.facts, **facts}
        return self

    def __str__(self) -> str:
        return f"{self.location}: {self.message}" if self.location else self.message

    def _copy(self) -> Self:
        twin = Exception.__new__(type(self), self.message)
        vars(twin).update(vars(self))
        twin.__cause__ = self.__cause__
        return twin

    def __reduce__(self) -> tuple[Any, ...]:
        state = {name: value for name, value in vars(self).items() if not name.startswith("_")}
        state.pop("facts", None)
        state["irritants"] = tuple(map(_portable, self.irritants))
        return Exception.__new__, (type(self), self.message), state


class ReadError(SchemeError):
    """Bad syntax: text that is not data, or data that are not code."""


class IncompleteInput(ReadError):
    """The text ended inside a datum, so more text might mend it."""


class FileError(SchemeError):
    """A file could not be found, opened, read or written."""


class Abort(SchemeError):
    """An error that Scheme code cannot catch."""


class LimitExceeded(Abort):
    """A call went past one of its `Limits`; `limit` is the name of that field."""

    def __init__(self, message: str, limit: str, *, hint: str | None = None) -> None:
        super().__init__(message, hint=hint)
        self.limit = limit


class Interrupted(Abort):
    """`Interpreter.interrupt` stopped the call."""


class Exit(Abort):
    """The program called `exit`; `status` is what a process would exit with."""

    def __init__(self, status: int) -> None:
        super().__init__(f"the program exited with status {status}")
        self.status = status


def wrong_type(expected: str, value: object) -> SchemeError:
    """Return the error for an argument that is not `expected`, a phrase such as "a pair".

    The evaluator puts the name of the built-in in front.
    """
    return SchemeError(f"expected {expected}, got", value)._of_kind("wrong-type", expected=expected)


def _portable(irritant: object) -> object:
    """Return the irritant if it pickles, so that a procedure among them cannot strand an error."""
    import pickle

    try:
        pickle.dumps(irritant)
    except Exception:
        return f"<{type(irritant).__name__}>"
    return irritant
