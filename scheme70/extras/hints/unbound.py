"""Explains an unbound name by what the rest of its text does with that name."""

import re
from collections.abc import Iterator

from scheme70.core.reader.scanner import OPENERS
from scheme70.extras.hints.effort import LONGEST_TEXT, keep, watched
from scheme70.extras.hints.indentation import list_around, see_parenthesis
from scheme70.extras.tolerant import Outline, tokens
from scheme70.source import Source, Span

LEFT_OUT = "if it stands for code that is left out, fill that in"
_LONGEST_NAME = 200
_PLACEHOLDER = re.compile(r"<[^=>].*|⟨.*|\?\?+")
_RULED_LINE = re.compile(r"[-=*_]{3,}")


def unbound_name(name: str, span: Span, guess: str | None, folds_case: bool) -> str | None:
    """Return the best hint. `guess` is from its spelling, and gives way to what is certain."""
    source, start, end = span
    if hint := _sibling_binding(name, span):
        return hint
    out_of_reach = None
    for offset, depth in _definitions(source, name, folds_case):
        if depth == 0 and offset > start:
            return _of_definition(source, offset, "has not run yet")
        if not out_of_reach and (depth is None or (depth and len(name) > 1)):
            where = "is in a comment" if depth is None else "is local to another form"
            out_of_reach = _of_definition(source, offset, where)
    if hint := guess or see_parenthesis(span):
        return hint
    if _PLACEHOLDER.fullmatch(name):
        return LEFT_OUT
    if start == 0 or source.text[start - 1] in "\r\n":
        has_more_words = re.match(r"[ \t]+\w", source.text[end : end + 80])
        if has_more_words or _RULED_LINE.fullmatch(name):
            return "a call needs parentheses around it, and a comment needs a ; before it"
    return out_of_reach


def _of_definition(source: Source, offset: int, fact: str) -> str:
    return f"its definition, on line {source.locate(offset, offset).line}, {fact}"


def _sibling_binding(name: str, span: Span) -> str | None:
    """Notice `(let ((x 1) (y x)) ...)`."""
    binding, name = list_around(*span[:2]), name.lower()
    while binding and (bindings := binding.parent) and (form := bindings.parent):
        if form.operator == "let" and form.items[1] is bindings:
            for other in bindings.items:
                if other.operator == name:
                    is_earlier = other.token.start < binding.token.start
                    keyword = "let*" if is_earlier else "letrec"
                    return f"the names of a let are bound only in its body: write {keyword}"
        binding = bindings
    return None


def _definitions(source: Source, name: str, folds_case: bool) -> Iterator[tuple[int, int | None]]:
    """Yield where each is, and how many lists are open there, or None if it is in a comment."""
    text, outline = source.text[:LONGEST_TEXT], Outline()
    name, flags = re.escape(name[:_LONGEST_NAME]), re.IGNORECASE if folds_case else 0
    matches = watched(re.finditer(rf"\(define\s{{1,80}}\(?{name}[\s)]", text, flags))
    match = next(matches, None)
    for token in watched(tokens(text, watched)):
        while match and match.start() < token.end:
            if token.kind == "COMMENT" or token.kind in OPENERS:
                yield match.start(), None if token.kind == "COMMENT" else len(outline.open)
            match = next(matches, None)
        if not match:
            return
        outline.add(token)
        keep(len(outline.items))
        if not outline.open:
            outline = Outline()  # A form that has ended need not be kept.
