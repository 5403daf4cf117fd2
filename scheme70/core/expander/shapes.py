"""Checks that syntax has the shape that is expected, and the errors for when it has not."""

from scheme70.core.expander.tree import GlobalVariable
from scheme70.core.reader.syntax import Form, Identifier, Syntax, to_datum
from scheme70.errors import Kind, ReadError, SchemeError
from scheme70.source import Span, locate


def bad_syntax(message: str, where: Syntax, *shown: Syntax, kind: Kind = "other") -> ReadError:
    """Return the error for data that are not good code."""
    error = ReadError(message, *map(to_datum, shown), location=locate(where.span))
    return error._of_kind(kind, code=where.span)


def as_list(syntax: Syntax) -> list[Syntax] | None:
    """Return the items of a proper list, or None for anything else."""
    if isinstance(syntax, Form) and not (syntax.is_vector or syntax.tail):
        return syntax.items
    return None


def expect_list(
    syntax: Syntax, expected: str, least: int = 0, most: int = -1, kind: Kind = "other"
) -> list[Syntax]:
    items = as_list(syntax)
    if items is None or len(items) < least or 0 <= most < len(items):
        raise bad_syntax(f"expected {expected}, got", syntax, syntax, kind=kind)
    return items


def expect_identifier(syntax: Syntax) -> Identifier:
    if not isinstance(syntax, Identifier):
        raise bad_syntax("expected a name, got", syntax, syntax)
    return syntax


def head_name(syntax: Syntax) -> str | None:
    """Return how a list's first item is spelled, for the parts of the language with no scopes."""
    items = as_list(syntax)
    return items[0].symbol.name if items and isinstance(items[0], Identifier) else None


def unbound_variable(variable: GlobalVariable, span: Span | None = None) -> SchemeError:
    error = SchemeError(f"unbound variable: {variable.name[:2000]}", location=locate(span))
    return error._of_kind("unbound-variable", variable=variable)
