"""Works out what encoding a file is in, from what the file itself says."""

import codecs
import re
from contextlib import suppress

from scheme70.errors import ReadError
from scheme70.source import Source

# The UTF-32 marks come first, because one of them starts with a UTF-16 mark.
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
# Few files need these patterns, so start-up does not compile them.
_CODING_COMMENT = rb"^[ \t]*(?:;|#[|!]).*?\b(?:(?:file)?en)?coding[:=][ \t]*([-\w.]+)"
_OPENS_A_STRING = rb'(?:[^";\\]|\\.|"(?:[^"\\]|\\.)*+")*+"'
# Emacs names the line ends too, as in utf-8-unix.
_LINE_END_SUFFIX = "-(?:unix|dos|mac)$"


def marked_encoding(head: bytes) -> str | None:
    """Return the encoding that a byte-order mark at the start of a file announces."""
    return next((name for mark, name in _MARKS if head.startswith(mark)), None)


def may_start_a_mark(head: bytes) -> bool:
    """Could more bytes change what `marked_encoding` says?"""
    return any(mark.startswith(head) and mark != head for mark, _ in _MARKS)


def decode_source(data: bytes, name: str, encoding: str | None = None) -> str:
    """Return a program's text. `encoding` is for a file that does not say what it is in."""
    declared = marked_encoding(data) or _commented_encoding(data)
    encoding = declared or encoding or "utf-8"
    try:
        text = data.decode(encoding)
    except UnicodeDecodeError as failure:
        before = failure.object[: failure.start].decode(encoding, "replace")
        whole = Source(name, data.decode(encoding, "replace"))
        raise ReadError(
            f"the file is not {encoding.upper().removesuffix('-SIG')}: "
            f"byte 0x{failure.object[failure.start]:02X} does not belong here",
            location=whole.locate(len(before), len(before) + 1),
        )._of_kind("wrong-encoding") from None
    if "\0" in text[:2]:
        order = "be" if text[0] == "\0" else "le"
        raise ReadError(
            "the file seems to be UTF-16 with no byte-order mark, or not to be text",
            location=Source(name, "").locate(0, 0),
        )._of_kind("unmarked-utf-16", order=order)
    return text.removesuffix("\x1a")  # Old DOS editors end a file with Ctrl-Z.


def is_text_encoding(name: str) -> bool:
    try:
        b"\0\0\0\0".decode(name, "replace")
    except (LookupError, ValueError):
        return False
    return True


def _commented_encoding(data: bytes) -> str | None:
    for line in data[:1000].splitlines()[:2] if b"coding" in data[:1000] else ():
        if match := re.match(_CODING_COMMENT, line):
            encoding = re.sub(_LINE_END_SUFFIX, "", match.group(1).decode("ascii"))
            # A comment may only seem to name one, as "Huffman coding: a tree" does.
            with suppress(LookupError, ValueError):
                if data.decode(encoding).count("coding"):
                    return encoding
        if re.match(_OPENS_A_STRING, line):
            break  # The next line is no comment, however it looks.
    return None
