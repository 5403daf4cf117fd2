"""Finds a missing or an extra parenthesis, from what the indentation shows that the writer meant.

Many people indent loosely, so a line that disagrees with the parentheses proves nothing by itself.
Each such line suggests a repair: one more closing parenthesis just before it, or one fewer. The
repair that leaves the fewest faults is taken, and only when the code is known to be wrong.
"""

from scheme70.core.reader.scanner import OPENERS
from scheme70.extras.tolerant import Clash, List, Placed, is_malformed, outline, placed_tokens
from scheme70.source import Location, Source

# These keep the time that an explanation takes to a fraction of a second.
LONGEST_TEXT = 200_000
_MOST_TOKENS = 3000
_MOST_REPAIRS = 12

# A form that cannot be right is stronger evidence than a line that is oddly indented.
_WEIGHT_OF_MALFORMED = 3


def misplaced_parenthesis(source: Source, start: int, end: int) -> tuple[Location, str] | None:
    """Say where and why the indentation in or around a form contradicts its parentheses.

    The form itself is balanced. There is no answer unless a stray parenthesis follows it, or
    moving one would mend a `define`, `let`, `if` or the like that cannot be right as it stands.
    """
    code, depth = _paragraph(source, start, end)
    clashes = outline(code)[1]
    if depth < 0:
        clashes = [clash for clash in clashes if clash.closer is not None]
    else:
        malformed = _count_malformed(code)
        clashes = [
            clash
            for clash in clashes[:_MOST_REPAIRS]
            if _count_malformed(_repaired(code, clash)) < malformed
        ]
    return _best(source, code, clashes)


def missing_parenthesis(source: Source, start: int) -> tuple[Location, str] | None:
    """Say which list lacks its end, within a form at start that is never closed."""
    code, _ = _paragraph(source, start, start)
    # A definition at the margin is surely meant to be the next form, so the fault comes before it.
    margins = (i for i, token in enumerate(code[:-1]) if i and token.column <= code[0].column)
    last = next((i for i in margins if code[i + 1].text.startswith("define")), len(code))
    clashes = [clash for clash in outline(code[: last + 1])[1] if clash.closer is None]
    # With no better evidence, the parenthesis is simply missing at the end.
    at_end = clashes.pop() if clashes and clashes[-1].first == last else None
    found = _best(source, code[:last], clashes)
    return found or (at_end and _explain(source, code, at_end))


def list_around(source: Source, start: int) -> List | None:
    """Return the innermost list of which the item at start is a part."""
    for form in outline(_paragraph(source, start, start)[0])[0]:
        if any((x.opener if isinstance(x, List) else x).start == start for x in form.items):
            return form
    return None


def _paragraph(source: Source, start: int, end: int) -> tuple[list[Placed], int]:
    """Return the top-level form around a span, with any indented ones after it, and its balance."""
    code: list[Placed] = []
    depth = 0
    for token in placed_tokens(source.text[:LONGEST_TEXT]):
        if depth <= 0 and code and token.column <= code[0].column and token.kind != "CLOSE":
            if token.start > start and token.start >= end:
                break
            if token.start <= start:
                code, depth = [], 0
        depth += (token.kind in OPENERS) - (token.kind == "CLOSE")
        if len(code) < _MOST_TOKENS:
            code.append(token)
        elif token.start >= end:
            break
    return (code, depth) if start < LONGEST_TEXT else ([], 0)


def _repaired(code: list[Placed], clash: Clash) -> list[Placed]:
    if clash.closer is not None:
        return code[: clash.closer] + code[clash.closer + 1 :]
    return [*code[: clash.first], code[clash.first]._replace(kind="CLOSE"), *code[clash.first :]]


def _count_malformed(code: list[Placed]) -> int:
    return sum(map(is_malformed, outline(code)[0]))


def _faults(code: list[Placed]) -> int:
    lists, clashes = outline(code)
    return len(clashes) + _WEIGHT_OF_MALFORMED * sum(map(is_malformed, lists))


def _best(source: Source, code: list[Placed], clashes: list[Clash]) -> tuple[Location, str] | None:
    """Explain the clash whose repair helps most, if any helps at all."""
    scores = {clash: _faults(_repaired(code, clash)) for clash in clashes[:_MOST_REPAIRS]}
    best = min(scores, key=scores.__getitem__, default=None)
    return _explain(source, code, best) if best and scores[best] < _faults(code) else None


def _explain(source: Source, code: list[Placed], clash: Clash) -> tuple[Location, str]:
    line = source.first_line + code[clash.first].line
    if clash.closer is None:
        culprit, before = clash.opener, source.first_line + code[clash.first - 1].line
        why = f"line {line} is indented as if this list had ended: is a ) missing on line {before}?"
    else:
        culprit, opened = code[clash.closer], source.first_line + clash.opener.line
        why = (
            f"this ends a list from line {opened}, but line {line} is indented as part of that list"
        )
    return source.locate(culprit.start, culprit.start + len(culprit.text)), why
