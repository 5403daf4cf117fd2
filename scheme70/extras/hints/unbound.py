"""Explains an unbound name by what the rest of its text does with that name."""

import re
from collections.abc import Iterator

from scheme70.core.reader.scanner import OPENERS
from scheme70.extras.hints.indentation import LONGEST_TEXT, list_around
from scheme70.extras.tolerant import List, tokens
from scheme70.source import Source, Span

_LONGEST_NAME = 200
_PLACEHOLDER = re.compile(r"<[^=>].*|⟨.*|\?\?+")
_RULED_LINE = re.compile(r"[-=*_]{3,}")


def sibling_binding(name: str, span: Span) -> str | None:
    """Notice `(let ((x 1) (y x)) ...)`."""
    binding = list_around(*span[:2])
    while binding and (bindings := binding.parent) and (form := bindings.parent):
        if form.operator == "let" and form.items[1] is bindings:
            for other in bindings.items:
                if isinstance(other, List) and other.operator == name.lower():
                    is_earlier = other.opener.start < binding.opener.start
                    keyword = "let*" if is_earlier else "letrec"
                    return f"the names of a let are bound only in its body: write {keyword}"
        binding = bindings
    return None


def later_definition(name: str, span: Span, folds_case: bool) -> str | None:
    source, start, _ = span
    for offset, depth in _definitions(source, name, folds_case):
        if depth == 0 and offset > start:
            return f"its definition, on line {_line(source, offset)}, has not run yet"
    return None


def out_of_reach(name: str, span: Span, folds_case: bool) -> str | None:
    """Notice a definition that is local or commented out, and text that was never meant as code."""
    source, start, end = span
    if _PLACEHOLDER.fullmatch(name):
        return "if it stands for code that is left out, fill that in"
    if start == 0 or source.text[start - 1] in "\r\n":
        has_more_words = re.match(r"[ \t]+\w", source.text[end : end + 80])
        if has_more_words or _RULED_LINE.fullmatch(name):
            return "a call needs parentheses around it, and a comment needs a ; before it"
    for offset, depth in _definitions(source, name, folds_case):
        if depth is None:
            return f"its definition, on line {_line(source, offset)}, is in a comment"
        if depth and len(name) > 1:
            return f"its definition, on line {_line(source, offset)}, is local to another form"
    return None


def _definitions(source: Source, name: str, folds_case: bool) -> Iterator[tuple[int, int | None]]:
    """Yield where each is, and how many lists are open there, or None if it is in a comment."""
    text = source.text[:LONGEST_TEXT]
    pattern = rf"\(define\s{{1,80}}\(?{re.escape(name[:_LONGEST_NAME])}[\s)]"
    found = re.finditer(pattern, text, re.IGNORECASE if folds_case else 0)
    offsets = [match.start() for match in found][::-1]
    depth = 0
    for token in tokens(text):
        if not offsets:
            return
        while offsets and offsets[-1] < token.end:
            offset = offsets.pop()
            if token.kind == "COMMENT" or token.kind in OPENERS:
                yield offset, None if token.kind == "COMMENT" else depth
        depth += (token.kind in OPENERS) - (token.kind == "CLOSE")


def _line(source: Source, offset: int) -> int:
    return source.locate(offset, offset).line
