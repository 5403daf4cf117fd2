"""Checks that syntax has the shape that is expected, and the errors for when it has not."""

import re

from scheme70.core.reader.syntax import Form, Identifier, Syntax, to_datum
from scheme70.errors import ReadError
from scheme70.limits import Meter
from scheme70.source import Span, locate

#: A `ReadError` that is about code, and not about text, has this private attribute. It holds the
#: span of the code, if that is known.
FAULTY_CODE = "_faulty_code"
#: If no rule of a macro matches the code, this attribute holds the spans of the rules' patterns.
MACRO_PATTERNS = "_macro_patterns"


def bad_syntax(message: str, where: Syntax, *shown: Syntax, hint: str | None = None) -> ReadError:
    error = ReadError(message, *map(to_datum, shown), location=locate(where.span), hint=hint)
    setattr(error, FAULTY_CODE, where.span)
    return error


def as_list(syntax: Syntax) -> list[Syntax] | None:
    """Return the items of a proper list, or None for anything else."""
    if isinstance(syntax, Form) and not (syntax.is_vector or syntax.tail):
        return syntax.items
    return None


def expect_list(syntax: Syntax, expected: str, least: int = 0, most: int = -1) -> list[Syntax]:
    items = as_list(syntax)
    if items is None or len(items) < least or 0 <= most < len(items):
        raise bad_syntax(f"expected {expected}, got", syntax, syntax)
    return items


def expect_identifier(syntax: Syntax) -> Identifier:
    if not isinstance(syntax, Identifier):
        raise bad_syntax("expected a name, got", syntax, syntax)
    return syntax


def head_name(syntax: Syntax) -> str | None:
    """Return how a list's first item is spelled, for the parts of the language with no scopes."""
    items = as_list(syntax)
    return items[0].symbol.name if items and isinstance(items[0], Identifier) else None


def seems_defined(name: str, span: Span | None, meter: Meter) -> bool:
    """Does the text around the span, even the part that is still unread, define the name?"""
    text = span[0].text if span else ""
    meter.spend(len(text) >> 6)
    definition = rf"\(define\S{{0,20}}\s{{1,80}}\({{0,5}}{re.escape(name[:100])}[\s)]"
    return bool(re.search(definition, text, re.IGNORECASE))
