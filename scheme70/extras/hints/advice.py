"""The hints that follow from an error's kind and facts alone."""

from scheme70.errors import Kind, SchemeError
from scheme70.extras.hints.foreign import foreign_collection, foreign_library, foreign_name

_BY_KIND: dict[Kind, str] = {
    "wrong-encoding": "save it as UTF-8, or name its encoding, as in --encoding cp1252",
    "undecodable": "open-binary-input-file reads any bytes",
    "unencodable": "UTF-8 has them all",
    "lone-surrogate": (
        "it may stand for a byte of the input that was not UTF-8; binary ports take any byte"
    ),
    "folder-as-file": "name one of the files in it",
    "too-many-files": "close some",
    "curly-quotes": "retype them as the straight marks \" and '",
    "unknown-escape": "write a backslash as \\\\",
    "unknown-language": (
        "scheme70 runs #lang r5rs, r7rs and sicp; for plain Scheme, delete this line"
    ),
    "empty-combination": "the empty list is written '()",
    "loaded-too-deep": "does a file load itself?",
    "deep-recursion": "does it have a case that ends it?",
    "uncopyable": "close it or drop it first",
}


def advice(error: SchemeError) -> str | None:
    match error.kind, error.facts:
        case "unmarked-utf-16", {"order": order}:
            return f"save it as UTF-8, or try --encoding utf-16-{order}"
        case "no-such-file", {"name": name} if name.startswith("/"):
            return "check its spelling"
        case "no-such-file", _:
            return "check its spelling, and which folder is the current one"
        case "unknown-syntax", {"text": text} if text.startswith("#:"):
            return "keywords are from Racket and Guile; here, optional arguments go by position"
        case "unknown-syntax", {"text": text} if text.startswith(("#!optional", "#!rest")):
            return "that is from MIT Scheme; here, write (define (f a . rest) ...)"
        case "unknown-syntax", {"text": text} if text.startswith("#!r6rs"):
            return (
                "that is from R6RS; here, leave it out, and import (scheme base) in place of (rnrs)"
            )
        case "unexpected-character", {"character": ","}:
            return "only spaces separate the items of a list, and a comment starts with ;"
        case "unclosed-string", {"line": int(line)}:
            return f"the one on line {line} spans lines: is its closing mark missing?"
        case "library-not-found", {"name": name}:
            usual = "name the folder that holds it with -L, or with library_path in Python"
            return foreign_library(name) or usual
        case "foreign-name", {"name": name}:
            return foreign_name(name)
        case "foreign-collection", {"name": name}:
            return foreign_collection(name)
    return _BY_KIND.get(error.kind) if isinstance(error.kind, str) else None
