"""The names of characters, and their escapes in strings."""

CHARACTER_NAMES = {
    "alarm": "\a",
    "backspace": "\b",
    "delete": "\x7f",
    "escape": "\x1b",
    "newline": "\n",
    "null": "\0",
    "return": "\r",
    "space": " ",
    "tab": "\t",
}

#: Names that older programs use. They are read, but never written.
OLD_CHARACTER_NAMES = {
    "altmode": "\x1b",
    "esc": "\x1b",
    "linefeed": "\n",
    "nul": "\0",
    "page": "\f",
    "rubout": "\x7f",
}

ESCAPES = {"a": "\a", "b": "\b", "n": "\n", "r": "\r", "t": "\t"}


def is_scalar_value(code: int) -> bool:
    """Is code the number of a Unicode character?"""
    return 0 <= code < 0xD800 or 0xE000 <= code <= 0x10FFFF
