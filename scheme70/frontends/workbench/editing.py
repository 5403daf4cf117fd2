"""What the editor needs to know about text that may be unfinished or wrong."""

from dataclasses import dataclass, field

from scheme70.core.ports.kinds import TextInput
from scheme70.core.reader.scanner import OPENERS, PREFIXES, Scanner
from scheme70.errors import IncompleteInput, SchemeError
from scheme70.extras.pretty import takes_a_body
from scheme70.extras.tolerant import Token, tokens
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


@dataclass
class OpenList:
    """A list that is not closed, and the first token of each of its items so far."""

    opener: Token
    is_data: bool
    items: list[Token] = field(default_factory=list)

    @property
    def operator(self) -> str | None:
        is_call = self.items and self.items[0].kind == "WORD" and not self.is_data
        return self.items[0].text if is_call else None


def open_lists(text: str) -> list[OpenList]:
    """Return the lists that the end of the text is in, from the outermost inwards."""
    stack: list[OpenList] = []
    previous = Token("", "", 0)
    for token in tokens(text):
        if token.kind == "COMMENT":
            continue
        if token.kind == "CLOSE":
            del stack[-1:]
        elif stack and previous.kind not in PREFIXES:
            stack[-1].items.append(token)
        if token.kind in OPENERS:
            quoted = previous.text == "'" or bool(stack and stack[-1].is_data)
            stack.append(OpenList(token, quoted or token.kind != "OPEN"))
        previous = token
    return stack


def indentation(text: str) -> int:
    """Return the column at which a new line after the text should start."""

    def column(token: Token) -> int:
        return token.start - text.rfind("\n", 0, token.start) - 1

    stack = open_lists(text)
    if not stack or any(token.kind == "UNFINISHED" for token in stack[-1].items):
        return 0
    inner = stack[-1]
    if inner.operator and takes_a_body(inner.operator):
        return column(inner.opener) + 2
    if inner.operator and inner.items[1:]:
        return column(inner.items[1])
    return column(inner.opener) + len(inner.opener.text)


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
