"""The names of libraries, and the import sets that choose from and rename their exports."""

from collections.abc import Mapping
from typing import TypeAlias, TypeVar

from scheme70.core.expander import shapes
from scheme70.core.expander.shapes import bad_syntax, expect_identifier, expect_list
from scheme70.core.reader.syntax import Identifier, Literal, Syntax
from scheme70.limits import Meter

LibraryName: TypeAlias = tuple[str, ...]
_Export = TypeVar("_Export")

MAX_NESTING = 50
_MODIFIERS = ("only", "except", "prefix", "rename")


def library_name(syntax: Syntax) -> LibraryName:
    name = []
    expected = "a library name, such as (scheme base)"
    for part in expect_list(syntax, expected, 1, MAX_NESTING, "bad-library-name"):
        if isinstance(part, Literal) and type(part.value) is int and 0 <= part.value < 2**64:
            name.append(str(part.value))
        elif isinstance(part, Identifier) and 0 < len(part.symbol.name) < 1000:
            name.append(part.symbol.name)
        else:
            message = "expected a name or a number in a library's name, got"
            raise bad_syntax(message, part, part, kind="bad-library-name-part")
    return tuple(name)


def written(name: LibraryName) -> str:
    return f"({' '.join(name)[:200]})"


def split_import_set(syntax: Syntax) -> tuple[Syntax, list[Syntax]]:
    """Return the library's name, and the modifiers around it from the innermost outwards."""
    modifiers: list[Syntax] = []
    # A library may itself be called (rename) or (only this).
    while shapes.head_name(syntax) in _MODIFIERS and (parts := shapes.as_list(syntax) or [])[1:]:
        if not shapes.as_list(parts[1]):
            break
        if len(modifiers) == MAX_NESTING:
            raise bad_syntax(f"an import set may nest at most {MAX_NESTING} deep", syntax)
        modifiers.insert(0, syntax)
        syntax = parts[1]
    return syntax, modifiers


def modified(exports: Mapping[str, _Export], modifier: Syntax, meter: Meter) -> dict[str, _Export]:
    """Return what `only`, `except`, `prefix` or `rename` makes of some exports."""

    def existing(syntax: Syntax) -> str:
        name = expect_identifier(syntax).symbol.name
        if name not in exports:
            raise bad_syntax("the library does not export", syntax, syntax)
        return name

    keyword, parts = shapes.head_name(modifier), expect_list(modifier, "an import set")[2:]
    meter.allocate(64 * (len(exports) + len(parts)))
    if keyword == "only":
        return {name: exports[name] for name in map(existing, parts)}
    if keyword == "except":
        unwanted = set(map(existing, parts))
        return {name: meaning for name, meaning in exports.items() if name not in unwanted}
    if keyword == "prefix":
        prefix = expect_identifier(expect_list(modifier, "(prefix set name)", 3, 3)[2]).symbol.name
        meter.allocate(2 * (sum(map(len, exports)) + len(prefix) * len(exports)))
        return {prefix + name: meaning for name, meaning in exports.items()}
    pairs = [expect_list(part, "a renaming, (old new)", 2, 2) for part in parts]
    renamed = {expect_identifier(new).symbol.name: existing(old) for old, new in pairs}
    gone = set(renamed.values())
    kept = {name: meaning for name, meaning in exports.items() if name not in gone}
    return kept | {new: exports[old] for new, old in renamed.items()}


def export_names(specification: Syntax) -> tuple[Identifier, str]:
    """Return the name of an export within its library, and the name that importers see."""
    inner = outer = specification
    if shapes.head_name(specification) == "rename":
        _, inner, outer = expect_list(specification, "(rename inner outer)", 3, 3)
    return expect_identifier(inner), expect_identifier(outer).symbol.name
