"""Characters, which are all of Unicode's."""

import unicodedata
from functools import cache

from scheme70.builtins.arguments import Char, Index, declare_comparisons
from scheme70.core.evaluator.primitives import builtin
from scheme70.errors import wrong_type
from scheme70.values import is_scalar_value

# Python knows only full case folding. Where that gives several characters, the simple folding is
# the lower case, except for these three, which Unicode 15.1 added.
_SIMPLE_FOLDINGS = (
    {"\u1fd3": "\u0390", "\u1fe3": "\u03b0", "\ufb05": "\ufb06"}
    if unicodedata.unidata_version >= "15.1"
    else {}
)


@builtin("char->integer", pure=True)
def char_to_integer(char: Char) -> int:
    """Return the character's Unicode number."""
    return ord(char)


@builtin("integer->char", pure=True)
def integer_to_char(n: Index) -> str:
    """Return the character with that Unicode number."""
    if not is_scalar_value(n):
        raise wrong_type("the number of a Unicode character", n)
    return chr(n)


@builtin("char-alphabetic?", pure=True)
def is_alphabetic(char: Char) -> bool:
    """Is the character a letter, or a sign such as a vowel mark that Unicode counts with them?"""
    if char.isascii() or char.isalpha():
        return char.isalpha()
    return unicodedata.category(char) == "Nl" or char in _other_alphabetic()


@cache
def _other_alphabetic() -> frozenset[str]:
    # Most programs never meet such a character, so they need not load the table.
    from scheme70.builtins.alphabetic import OTHER_ALPHABETIC

    return OTHER_ALPHABETIC


@builtin("char-numeric?", pure=True)
def is_numeric(char: Char) -> bool:
    """Is the character a decimal digit, in any script?"""
    return char.isdecimal()


@builtin("char-whitespace?", pure=True)
def is_whitespace(char: Char) -> bool:
    """Is the character white space?"""
    # Python counts four separators that Unicode does not.
    return char.isspace() and not "\x1c" <= char <= "\x1f"


@builtin("char-upper-case?", pure=True)
def is_upper_case(char: Char) -> bool:
    """Is the character an upper-case letter?"""
    return char.isupper()


@builtin("char-lower-case?", pure=True)
def is_lower_case(char: Char) -> bool:
    """Is the character a lower-case letter?"""
    return char.islower()


@builtin("digit-value", pure=True)
def digit_value(char: Char) -> int | bool:
    """Return the value of a decimal digit, or #f."""
    return unicodedata.decimal(char, False)


def _single(converted: str, otherwise: str) -> str:
    # Some characters, such as ß, change case only by becoming two.
    return converted if len(converted) == 1 else otherwise


@builtin("char-upcase", pure=True)
def upcase(char: Char) -> str:
    """Return the character in upper case."""
    return _single(char.upper(), _single(char.title(), char))


@builtin("char-downcase", pure=True)
def downcase(char: Char) -> str:
    """Return the character in lower case."""
    return char.lower()[0]


@builtin("char-foldcase", pure=True)
def foldcase(char: Char) -> str:
    """Return the form of the character that comparisons without case use."""
    folded = char.casefold()
    if len(folded) == 1:
        return folded
    return _SIMPLE_FOLDINGS.get(char) or _single(char.lower(), char)


declare_comparisons("char", "characters", Char, lambda machine, char: char)
declare_comparisons("char-ci", "characters", Char, lambda machine, char: foldcase(char))
