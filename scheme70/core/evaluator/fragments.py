"""Assembles the walker's runners, and the built-ins' entry points, from fragments of Python.

A runner that knows the shape of its operands, and the shortcut for its operator, runs twice as fast
as one that must ask. There are too many combinations to write out, so each is made when it is
first needed, and shared by every interpreter. No part of any program goes into this text.
"""

import re
from collections.abc import Callable, Collection, Iterable, Iterator
from functools import lru_cache
from typing import Any

from scheme70.core.evaluator.machine import SUSPENDED
from scheme70.core.evaluator.shortcuts import NAMESPACE, OPERAND_NAMES, Shortcut


def maker(parameters: str, body: Iterable[str]) -> Callable[..., Any]:
    """Return a function with these parameters and lines, which makes a runner or an entry point."""
    return _compiled("\n".join([f"def make({parameters}):", *indented(body)]))


@lru_cache(maxsize=4096)
def _compiled(source: str) -> Callable[..., Any]:
    namespace: dict[str, Any] = {**NAMESPACE, "SUSPENDED": SUSPENDED}
    exec(compile(source, "<scheme70 fragment>", "exec"), namespace)
    return namespace["make"]  # type: ignore[no-any-return]


def indented(lines: Iterable[str], levels: int = 1) -> Iterator[str]:
    return ("    " * levels + line for line in lines)


def applied_to(test: str, name: str) -> str:
    """Return a test of `x` as a test of another name."""
    return "(" + re.sub(r"\bx\b", name, test) + ")"


def shortcut_lines(
    cases: Iterable[tuple[int, Shortcut]], known: Collection[int] = (), profile: bool = False
) -> Iterator[str]:
    """Yield code that returns the value of the first case that applies, and else falls through.

    The `known` operands have passed their tests already. With `profile`, a case other than the
    first leaves its number in `site.case`, for the compiler.
    """
    yield "try:"
    for position, (number, case) in enumerate(cases):
        tests = []
        for index, operand in enumerate(case.operands):
            name = OPERAND_NAMES[index]
            if index not in known:
                tests += [f"type({name}) is {operand.kind.__name__}"] if operand.kind else []
                tests += [
                    applied_to(test, name) for test in (operand.test, operand.limited_test) if test
                ]
        yield f"    if {' and '.join(tests) or True}:"
        if profile and position:
            yield f"        site.case = {number}"
        if case.small_objects:
            yield f"        machine.small_objects += {case.small_objects}"
        if case.effect:
            yield f"        {case.effect}"
        yield f"        return {case.value}"
    yield "except (AttributeError, IndexError, ValueError):"
    yield "    pass"
