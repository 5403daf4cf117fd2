"""The command's flags, and its help. argparse is slow to import, so plain commands avoid it."""

import re
from collections.abc import Sequence
from functools import partial
from itertools import pairwise
from typing import TYPE_CHECKING, Literal

from scheme70 import __version__
from scheme70.core.ports.decoding import is_text_encoding
from scheme70.limits import Limits

if TYPE_CHECKING:
    from argparse import ArgumentParser

_MULTIPLES = {"": 1, "k": 10**3, "m": 10**6, "g": 10**9}


class Flags:
    """What a command line asks for. `_parser` explains each."""

    check = debug = interactive = no_fold_case = sicp = no_compile = sandbox = False
    encoding: str | None = None
    trap: Literal["nan", "infinity"] | None = None
    max_steps: int | None = None
    timeout: float | None = None
    max_allocation: int | None = None
    max_depth = Limits().depth

    def __init__(self) -> None:
        #: The file to run and its arguments, or the files to check.
        self.script: list[str] = []
        #: Each -e or -l, with its argument.
        self.steps: list[tuple[str, str]] = []
        self.folders: list[str] = []


def _refusal(message: str) -> Exception:
    from argparse import ArgumentTypeError

    return ArgumentTypeError(message)


def _count(text: str) -> int:
    match = re.fullmatch(r"([0-9][0-9_]{0,30})([kmg]?)b?", text.lower())
    if not match:
        raise _refusal(f"expected a number such as 5000 or 64M, got {text!r}")
    return int(match.group(1).replace("_", "")) * _MULTIPLES[match.group(2)]


def _seconds(text: str) -> float:
    if not re.fullmatch(r"[0-9]+\.?[0-9]*|\.[0-9]+", text):
        raise _refusal(f"expected a number of seconds, got {text!r}")
    return float(text)


def _encoding(name: str) -> str:
    if not is_text_encoding(name):
        raise _refusal(f"unknown encoding {name!r}; try cp1252 or latin-1")
    return name


def _parser() -> "ArgumentParser":
    import argparse

    parser = argparse.ArgumentParser(
        prog="scheme70",
        usage="%(prog)s [OPTION ...] [FILE [ARG ...]]\n       %(prog)s --check FILE ...",
        description="Run a Scheme program. With no FILE and no -e, start the REPL.",
        epilog="Exit status: what (exit n) says, 1 for an error, 2 for bad usage, 130 for Ctrl-C.",
        allow_abbrev=False,
    )
    add = parser.add_argument
    add("script", nargs=argparse.REMAINDER, metavar="FILE [ARG ...]", help="- is standard input")
    step = partial(add, dest="steps", action="append")
    step("-e", type=lambda text: ("-e", text), metavar="EXPR", help="print its value; repeatable")
    step("-l", type=lambda text: ("-l", text), metavar="FILE", help="load it; repeatable")
    add("-i", dest="interactive", action="store_true", help="start the REPL afterwards")
    add("-L", dest="folders", action="append", metavar="DIR", help="look for libraries here too")
    add("--check", action="store_true", help="report the mistakes in each FILE, and run none")
    add("--debug", action="store_true", help="stop in the debugger at an uncaught error")
    add("--version", action="version", version=f"scheme70 {__version__}")
    add = parser.add_argument_group("language").add_argument
    add("--no-fold-case", action="store_true", help="keep the case of identifiers")
    add("--encoding", type=_encoding, metavar="NAME", help="that of files, if not UTF-8")
    add("--sicp", action="store_true", help="add the names that SICP takes for granted")
    add("--trap", choices=("nan", "infinity"), help="signal an error where such a value arises")
    add("--no-compile", action="store_true", help="keep all code on the tree walker")
    add = parser.add_argument_group("limits").add_argument
    add("--sandbox", action="store_true", help="permit no files, environment or Python")
    add("--max-steps", type=_count, metavar="N", help="stop after about N procedure calls")
    add("--timeout", type=_seconds, metavar="SECONDS", help="stop after this long")
    add("--max-allocation", type=_count, metavar="BYTES", help="stop after allocating this much")
    add("--max-depth", type=_count, metavar="N", help="let N calls wait at once (default 2M)")
    return parser


def _parsed(arguments: Sequence[str]) -> Flags:
    # argparse takes an expression such as -1/2 for an option, unless it has a space in it.
    spaced = [f"{b} " if (a, b[:1]) == ("-e", "-") else b for a, b in pairwise(["", *arguments])]
    parser = _parser()
    options = parser.parse_args(spaced, Flags())
    script = list(arguments[len(arguments) - len(options.script) :])
    options.script = script[1:] if script[:1] == ["--"] else script
    if options.check and script[:1] != ["--"]:
        # These files take no arguments, so a flag that comes after one is still ours.
        files = []
        while options.script:
            files.append(options.script[0])
            parser.parse_args(options.script[1:], options)
        options.script = files
    if options.check and (options.interactive or not options.script):
        parser.error("--check needs a FILE, and cannot go with -i")
    return options


def flags_in(arguments: list[str]) -> Flags:
    """Most commands are only `-e` pairs or a script, and those do without argparse."""
    options, rest = Flags(), arguments
    while len(rest) > 1 and rest[0] == "-e":
        options.steps.append(("-e", rest[1]))
        rest = rest[2:]
    if rest and rest[0].startswith("-"):
        return _parsed(arguments)
    options.script = rest
    return options
