"""Finds a missing or an extra parenthesis, from what the indentation shows that the writer meant.

Many people indent loosely, so a line that disagrees with the parentheses proves nothing by itself.
Each such line suggests a repair: one more closing parenthesis just before it, or one fewer. The
repair that leaves the fewest faults is taken, and only when the code is known to be wrong.
"""

from collections.abc import Iterator
from typing import NamedTuple

from scheme70.core.reader.scanner import OPENERS
from scheme70.extras.hints.effort import LONGEST_TEXT, keep, watched
from scheme70.extras.tolerant import Item, Outline, Token, tokens
from scheme70.source import Location, Source, Span

# These keep the time that an explanation takes to a fraction of a second.
_MOST_TOKENS = 3000
_MOST_REPAIRS = 12
# A form that cannot be right is stronger evidence than a line that is oddly indented.
_WEIGHT_OF_MALFORMED = 3

_BINDERS = frozenset({"let", "let*", "letrec", "letrec*"})
_TAKE_ELSE = frozenset({"cond", "case", "cond-expand"})
# These are often written at the end of a line, with their parts below and to the left.
_MAY_HANG = _BINDERS | {"lambda", "begin", "cond"}


class _Clash(NamedTuple):
    """A line whose indentation says that a list should have ended sooner, or later."""

    opener: Token
    #: The index of the token that starts the line.
    first: int
    #: The parenthesis that came too soon, or None if one has failed to come.
    closer: Token | None = None


def misplaced_parenthesis(source: Source, start: int, end: int) -> tuple[Location, str] | None:
    """Say where and why the indentation in or around a form contradicts its parentheses.

    The form itself is balanced. There is no answer unless a stray parenthesis follows it, or
    moving one would mend a `define`, `let`, `if` or the like that cannot be right as it stands.
    """
    paragraph = _Paragraph(source, start, end)
    code = paragraph.code
    clashes, malformed = paragraph.faults(code)
    if paragraph.depth < 0:
        clashes = [clash for clash in clashes if clash.closer]
    else:
        clashes = [
            clash
            for clash in clashes[:_MOST_REPAIRS]
            if paragraph.faults(_repaired(code, clash))[1] < malformed
        ]
    return paragraph.explain(paragraph.best(code, clashes))


def see_parenthesis(span: Span) -> str | None:
    """A parenthesis in the wrong place can leave code that is well formed, but fails."""
    found = misplaced_parenthesis(*span)
    return found and f"see line {found[0].line}, column {found[0].column}: {found[1]}"


def missing_parenthesis(source: Source, start: int) -> tuple[Location, str] | None:
    """Say which list lacks its end, within a form at start that is never closed."""
    paragraph = _Paragraph(source, start, start)
    code, columns = paragraph.code, paragraph.columns
    # A definition at the margin is surely meant to be the next form, so the fault comes before it.
    margins = (i for i in range(1, len(code) - 1) if columns[code[i]] <= columns[code[0]])
    last = next((i for i in margins if code[i + 1].text.startswith("define")), len(code))
    clashes = [clash for clash in paragraph.faults(code[: last + 1])[0] if not clash.closer]
    # With no better evidence, the parenthesis is simply missing at the end.
    at_end = clashes.pop() if clashes and clashes[-1].first == last else None
    return paragraph.explain(paragraph.best(code[:last], clashes) or at_end)


def list_around(source: Source, start: int) -> Item | None:
    """Return the innermost list of which the item at start is a part."""
    items = Outline(watched(_Paragraph(source, start, start).code)).items
    return next((item.parent for item in items if item.token.start == start), None)


class _Paragraph:
    """The top-level form around a span, with any indented ones after it."""

    def __init__(self, source: Source, start: int, end: int) -> None:
        self.source, self.code = source, list[Token]()
        #: The column of each token, and that of the first token on its line.
        self.columns: dict[Token, int] = {}
        self.indents: dict[Token, int] = {}
        #: How many more opening parentheses it has than closing ones.
        self.depth = margin = 0
        text = source.text[:LONGEST_TEXT] if start < LONGEST_TEXT else ""
        for token, column, indent in _placed(text):
            if not self.code or (self.depth <= 0 and column <= margin and token.kind != "CLOSE"):
                if self.code and token.start > start and token.start >= end:
                    break
                if token.start <= start or not self.code:
                    self.code, self.columns, self.indents = [], {}, {}
                    self.depth, margin = 0, column
            self.depth += (token.kind in OPENERS) - (token.kind == "CLOSE")
            if len(self.code) < _MOST_TOKENS:
                self.code.append(token)
                self.columns[token], self.indents[token] = column, indent
                keep(len(self.code))
            elif token.start >= end:
                break

    def faults(self, code: list[Token]) -> tuple[list[_Clash], int]:
        """Return the clashes in some version of the code, and how many forms are malformed."""
        outline, clashes, just_closed = Outline(), [], []
        for index, token in enumerate(watched(code)):
            if token.kind == "CLOSE":
                just_closed += outline.open[-1:]
            elif (column := self.columns[token]) == self.indents[token]:
                if outline.open and column <= self._margin(outline.open[-1]):
                    clashes.append(_Clash(outline.open[-1].token, index))
                elif ended := [form for form in just_closed if self._seems_within(column, form)]:
                    clashes.append(_Clash(ended[-1].token, index, ended[-1].closer))
                just_closed = []
            outline.add(token)
        return clashes, _count_malformed(outline.forms())

    def _margin(self, form: Item) -> int:
        """Return the column that the lines within a list should be to the right of."""
        is_bare = not form.items or (len(form.items) == 1 and not form.items[0].is_list)
        return (self.indents if is_bare or form.operator in _MAY_HANG else self.columns)[form.token]

    def _seems_within(self, column: int, form: Item) -> bool:
        if self.columns[form.token] == self.indents[form.token]:
            return column > self.columns[form.token]
        return any(column == self.columns[item.first] for item in form.items)

    def best(self, code: list[Token], clashes: list[_Clash]) -> _Clash | None:
        """Return the clash whose repair helps most, if any helps at all."""

        def faults_after(repair: _Clash | None) -> int:
            left, malformed = self.faults(_repaired(code, repair) if repair else code)
            return len(left) + _WEIGHT_OF_MALFORMED * malformed

        return min(None, *clashes[:_MOST_REPAIRS], key=faults_after) if clashes else None

    def explain(self, clash: _Clash | None) -> tuple[Location, str] | None:
        if not clash:
            return None
        line, before, opened = (
            self.source.locate(token.start, token.start).line
            for token in (self.code[clash.first], self.code[clash.first - 1], clash.opener)
        )
        why = f"line {line} is indented as if this list had ended: is a ) missing on line {before}?"
        if clash.closer:
            why = f"this ends a list from line {opened}, but line {line} is indented as part of"
            why += " that list"
        culprit = clash.closer or clash.opener
        return self.source.locate(culprit.start, culprit.end), why


def _placed(text: str) -> Iterator[tuple[Token, int, int]]:
    """Yield each token of code in lower case, its column, and that of the first on its line."""
    column = previous = 0
    indent = None
    for kind, word, start in watched(tokens(text, watched)):
        if kind != "COMMENT":
            gap = text[previous:start]
            if line_start := max(gap.rfind("\n"), gap.rfind("\r")) + 1:
                gap, column, indent = gap[line_start:], 0, None
            # A tab goes on to the next multiple of eight.
            column += len((" " * (column % 8) + gap).expandtabs()) - column % 8
            indent, previous = column if indent is None else indent, start
            yield Token(kind, word.lower(), start), column, indent


def _repaired(code: list[Token], clash: _Clash) -> list[Token]:
    if clash.closer:
        return [token for token in code if token is not clash.closer]
    return [*code[: clash.first], code[clash.first]._replace(kind="CLOSE"), *code[clash.first :]]


def _count_malformed(forms: list[Item]) -> int:
    count = 0
    for form in forms:
        # What has a prefix is quoted or commented out, and so may have any shape.
        if form.first.kind == "OPEN":
            count += _is_malformed(form)
            forms += form.items if form.operator not in ("quote", "syntax-rules") else []
    return count


def _is_malformed(form: Item) -> bool:
    """Is it one of the everyday special forms, in a shape that cannot be right?"""
    keyword, parts = form.operator, form.items[1:]
    if not keyword or "#;" in [part.first.text for part in parts]:
        return False
    is_named = bool(parts) and not parts[0].is_list
    if keyword == "if":
        return len(parts) not in (2, 3) or any(part.operator == "define" for part in parts)
    if keyword == "set!":
        return len(parts) != 2
    if keyword == "define" and is_named:
        return len(parts) > 2
    if keyword in ("define", "lambda"):
        return not _is_body(parts[1:]) or any(each.is_list for each in parts[0].items[1:])
    if keyword in _BINDERS:
        parts = parts[1:] if is_named else parts
        return not _is_body(parts[1:]) or not all(map(_is_binding, parts[0].items))
    if keyword == "cond":
        return not all(part.items for part in parts)
    if keyword == "else" and (parent := form.parent):
        in_guard = parent.parent and parent.parent.operator == "guard"
        return not (parent.operator in _TAKE_ELSE or in_guard) or parent.items[-1] is not form
    return False


def _is_body(items: list[Item]) -> bool:
    return bool(items) and items[-1].operator != "define"


def _is_binding(item: Item) -> bool:
    return len(item.items) == 2 and bool(item.operator)
