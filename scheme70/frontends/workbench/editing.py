"""What the editor needs to know about text that may be unfinished or wrong."""

from scheme70 import optional
from scheme70.core.ports.kinds import TextInput
from scheme70.core.reader.scanner import OPENERS, Scanner
from scheme70.errors import IncompleteInput, SchemeError
from scheme70.extras.tolerant import Item, Outline, Token, tokens
from scheme70.limits import Meter


def is_complete(text: str) -> bool:
    """Is there nothing that more text could finish? A mistake counts as complete."""
    return not isinstance(reading_error(text), IncompleteInput)


def reading_error(text: str) -> SchemeError | None:
    scanner = Scanner(TextInput.of_text(text, ""), Meter(), fold_case=False)
    try:
        while list(scanner.lexemes()):
            pass
    except SchemeError as error:
        return error
    return None


def open_lists(text: str) -> list[Item]:
    """Return the lists that the end of the text is in, from the outermost inwards."""
    return Outline(tokens(text)).open


def indentation(text: str) -> int:
    """Return the column at which a new line after the text should start."""

    def column(token: Token) -> int:
        return token.start - text.rfind("\n", 0, token.start) - 1

    stack = open_lists(text)
    if not stack or any(item.token.kind == "UNFINISHED" for item in stack[-1].items):
        return 0
    inner = stack[-1]
    if (pretty := optional.find("pretty")) and pretty.takes_a_body(inner.operator):
        return column(inner.token) + 2
    if inner.operator and inner.items[1:]:
        return column(inner.items[1].first)
    return column(inner.token) + len(inner.token.text)


def matching_pair(text: str, cursor: int) -> tuple[int, ...]:
    """Return where the parenthesis just before or at the cursor is, and where its partner is."""
    openers = []
    for token in tokens(text):
        if token.kind in OPENERS:
            openers.append(token.end - 1)
        elif token.kind == "CLOSE" and openers:
            pair = openers.pop(), token.start
            if cursor in (*pair, token.end):
                return pair
    return ()
