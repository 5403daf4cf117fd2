"""Explains the mistakes that learners make most, from the text of the code that failed."""

import os
import re
from collections.abc import Iterator, Sequence
from itertools import chain, product

from scheme70.compatibility import FIRST_LIBRARIES
from scheme70.core.evaluator.layout import Layout
from scheme70.core.evaluator.raising import name_as_written
from scheme70.core.evaluator.routines import Place, Site
from scheme70.core.expander.tree import Call, Global, GlobalVariable, Local
from scheme70.core.loading.bundled import BundledVariable, Unloaded, default_imports
from scheme70.core.loading.libraries import passed_over
from scheme70.core.loading.state import State
from scheme70.core.reader.scanner import OPENERS
from scheme70.errors import Kind, SchemeError
from scheme70.extras.hints import indentation, spelling
from scheme70.extras.hints.advice import advice
from scheme70.extras.hints.effort import LONGEST_TEXT, kept, watched, within
from scheme70.extras.tolerant import Outline, tokens
from scheme70.limits import Budget
from scheme70.source import Source, Span, is_bundled
from scheme70.values import EOF, NIL, Pair, Promise, Symbol, Value

_LONGEST_FORM = 10_000
_LONGEST_QUOTATION = 60
_MOST_PATTERNS = 3
# The errors that come of using one variable in place of another.
_MIX_UPS: tuple[Kind, ...] = (
    *("wrong-type", "wrong-argument-count", "not-a-procedure"),
    *("used-before-definition", "division-by-zero"),
)
_OPERATORS = frozenset({"+", "-", "*", "/", "=", "<", ">", "<=", ">="})
_HAVE_BODIES = frozenset({"define", "lambda", "let", "let*", "letrec"})
_IF_HAS_NO_ELSE = "if has no word else: write (if test consequent alternative)"
_WORD = r"[^\s()\[\]\"';`,]"
_LEFT_OUT = "if it stands for code that is left out, fill that in"
_LONGEST_NAME = 200
_PLACEHOLDER = re.compile(r"<[^=>].*|⟨.*|\?\?+")
_RULED_LINE = re.compile(r"[-=*_]{3,}")


def explain(
    error: SchemeError, state: State | None, places: Sequence[Place], budget: Budget | None
) -> None:
    """Give the error a hint, and move it if the fault lies elsewhere.

    Its irritants are still Scheme's values. The places go from where it arose outwards. If the
    search would pass the limits of the budget, the error is left as it was.
    """
    with within(budget):
        error.hint = advice(error)
        if error.hint or state is None:
            return
        if error.kind in ("unclosed-list", "stray-parenthesis"):
            _explain_imbalance(error)
        elif "code" in error.facts:
            _explain_syntax(error)
        else:
            error.hint = _explain_failure(state, error, places)


def suggestion(state: State, variable: GlobalVariable, layout: Layout | None) -> str | None:
    """Return a hint for an unbound name that has been found while a call is still going on."""
    with within(state.machine.budget):
        return spelling.guess(state, variable, layout, folds_case=False)
    return None


def _explain_imbalance(error: SchemeError) -> None:
    (source, start, end), first_seen = error.facts["span"], error.location
    if error.kind == "unclosed-list":
        found = indentation.missing_parenthesis(source, start)
    elif (found := indentation.misplaced_parenthesis(source, start, end)) and first_seen:
        error.message = f"a list ends too soon, so line {first_seen.line} has an {error.message}"
    if found:
        error.location, error.hint = found


def _explain_syntax(error: SchemeError) -> None:
    span: Span | None = error.facts["code"]
    if not span or is_bundled(span):
        return
    if error.kind == "bound-twice" and (clash := _case_clash(span)):
        error.hint = clash
    elif found := indentation.misplaced_parenthesis(*span):
        error.location, error.hint = found
    elif error.kind == "no-rule-matches":
        error.hint = _macro_usage(span, error.facts["patterns"])
    else:
        error.hint = _wrong_shape(error, span) or _wrong_form(error, span)


def _macro_usage(use: Span, patterns: list[Span | None]) -> str | None:
    """Quote the patterns of a macro that has only a few, under the name that it was used by."""
    if not 0 < len(patterns) <= _MOST_PATTERNS:
        return None
    keyword, usages = (_parts(use) or [""])[0], []
    for pattern in patterns:
        # A pattern that another macro built has no text of its own.
        head, *rest = (_parts(pattern) if pattern else None) or [""]
        if head not in ("_", keyword):
            return None
        usages.append(_cut(f"({' '.join([keyword, *rest])})"))
    return f"write {' or '.join(usages)}"


def _wrong_shape(error: SchemeError, span: Span) -> str | None:
    is_list = any(type(each) is Pair or each is NIL for each in error.irritants)
    match error.kind:
        case "bad-binding" if is_list:
            return "a binding is a name and just one expression"
        case "bad-binding":
            example = "(let ((x 1) (y 2)) ...)"
            return f"each binding has its own parentheses, inside a pair for them all: {example}"
        case "bad-clause":
            example = "(cond ((< x 0) -1) (else 1))"
            return f"each clause has its own parentheses, around its test: {example}"
        case "bad-library-name":
            return "a bare name is from Chicken; here, write (import (scheme base) (srfi 1))"
        case "bad-library-name-part" if is_list:
            example = "(import (scheme base) (scheme write))"
            return f"a library's version is from R6RS; here, write {example}"
        case "keyword-as-variable" if error.facts["name"] == "...":
            return _LEFT_OUT
    return None


def _wrong_form(error: SchemeError, span: Span) -> str | None:
    keyword, *parts = _parts(span) or [""]
    around = indentation.list_around(*span[:2]) if keyword == "else" else None
    if around and around.operator == "if":
        return _IF_HAS_NO_ELSE
    if error.kind != "bad-form":
        return None
    if keyword == "if" and len(parts) > 3:
        several = "for several expressions in one branch, write (begin ...), or use cond"
        return _IF_HAS_NO_ELSE if "else" in parts else several
    if keyword in _HAVE_BODIES and len(parts) == 1 and parts[0].startswith("("):
        return f"nothing follows {_cut(parts[0])}: is the body missing, or is there a ) too soon?"
    if keyword == "define" and len(parts) > 2 and re.fullmatch(rf"\(({_WORD}|\s)*\)", parts[1]):
        header = _joined([parts[0], *parts[1][1:-1].split()])
        return f"a procedure's name goes inside the parentheses: (define ({header}) ...)"
    return None


def _explain_failure(state: State, error: SchemeError, places: Sequence[Place]) -> str | None:
    """Return a hint for an error that running code raised. The places go from there outwards."""
    place = next((each for each in places if each.is_users), None)
    span = place.span if place else None
    if error.kind == "unbound-variable":
        layout = place.routine.layout if place else None
        folds_case = bool(span and _folds_case(span))
        guess = spelling.guess(state, error.facts["variable"], layout, folds_case)
        if ignored := _passed_over(state, error.facts["variable"], span):
            guess = f"{ignored}; {guess}" if guess else ignored
        if not span or span[2] > LONGEST_TEXT:
            return guess
        return _unbound_name(error.facts["variable"].name, span, guess, folds_case)
    if any(each is EOF for each in error.irritants[:10]):
        return "#<eof> is what reading gives once the input has ended"
    if not span:
        return None
    call = place.point.node if isinstance(place, Site) else None
    if isinstance(call, Call) and call == error.facts.get("call"):
        return _bad_call(state, error, call, span)
    wants_pair = error.kind == "wrong-type" and error.facts["expected"].startswith("a pair")
    if wants_pair and type(error.irritants[0]) is Promise:
        return "the cdr of a stream is only a promise of the rest: use stream-cdr"
    return _case_clash(span) if error.kind in _MIX_UPS else None


def _passed_over(state: State, variable: GlobalVariable, span: Span | None) -> str | None:
    """The name may be from a file of the program's, in whose place a bundled library was taken."""
    imports = getattr(state.store.bindings(variable.top_level), "imports", {})
    taken = {each.library.name for each in watched(imports.values()) if type(each) is Unloaded}
    beside = filter(state.files.allows, getattr(span and span[0], "folders", ()))
    folders = [*state.settings.library_path, *beside]
    for folder, name in product(folders, sorted(taken & FIRST_LIBRARIES)):
        if os.path.isfile(path := os.path.join(folder, *name) + ".sld"):
            return passed_over(path, name)
    return None


def _bad_call(state: State, error: SchemeError, call: Call, span: Span) -> str | None:
    name = name_as_written(call.operator)
    if name and (clash := _case_clash(span, most_words=1)):
        return clash
    if error.kind == "not-a-procedure":
        return _not_a_procedure(call, span, error.irritants[0])
    if name and (own_name := error.facts["own_name"]):
        return f"{_cut(name)} is the procedure {_cut(own_name)}"
    if name and name in default_imports() and _is_redefined(state, call):
        return f"the program has a {name} of its own, which hides the standard one"
    return indentation.see_parenthesis(span)


def _is_redefined(state: State, call: Call) -> bool:
    if type(call.operator) is not Global or isinstance(call.operator.variable, BundledVariable):
        return False
    variable = call.operator.variable
    return variable.key in state.store.environment(variable.top_level).definitions


def _not_a_procedure(call: Call, span: Span, value: Value) -> str | None:
    parts, name = _parts(span), name_as_written(call.operator)
    if len(parts) != len(call.operands) + 1:
        return None  # A macro made the call, so the text does not show it.
    first, rest = parts[0], parts[1:]
    if len(rest) > 1 and rest[0] in _OPERATORS:
        operands = parts[::2] if len(set(rest[::2])) == 1 else [first, rest[1]]
        return f"the operator comes first: {_cut(f'({rest[0]} {_joined(operands)})')}"
    if name and type(call.operator) is Local and name in default_imports():
        return f"{name} is a local variable here, which hides the procedure of that name"
    if before := re.search(rf"{_WORD}+\Z", span[0].text[max(0, span[1] - 40) : span[1]]):
        return f"a call has its name inside the parentheses: ({before[0]} {_joined(parts)})"
    if type(value) is Symbol and first.startswith("'") and value.name in default_imports():
        return f"a quoted name is only a symbol: write {_cut(first[1:])} to call the procedure"
    if type(value) is Symbol and value.name in default_imports():
        return "a name in a quoted list is only a symbol: use list, and not a quote, to make it"
    if value is False and first.startswith("(get"):
        return f"{_cut(first)} found nothing, and so gave #f"
    if not rest:
        return f"parentheses make a call: for the value itself, write {_cut(first)} without them"
    if first.startswith("(") and (value is None or all(part.startswith("(") for part in rest)):
        return "to do several things in turn, write (begin ...); or is there one ( too many?"
    if not name and type(value) is not Pair and not first.startswith("("):
        return f"to make a list, write (list {_joined(parts)})"
    return None


def _parts(span: Span) -> list[str]:
    """Return the text of each item of a list."""
    source, start, end = span
    text = source.text[start + 1 : end - 1] if end - start < _LONGEST_FORM else ""
    forms = Outline(kept(tokens(text))).forms()
    return [text[each.first.start : (each.closer or each.token).end] for each in forms]


def _joined(parts: list[str]) -> str:
    return _cut(" ".join(parts))


def _cut(text: str) -> str:
    text = re.sub(r"\s+", " ", text[:_LONGEST_FORM])
    return text if len(text) <= _LONGEST_QUOTATION else text[:_LONGEST_QUOTATION] + " ..."


def _folds_case(span: Span) -> bool:
    folds = getattr(span[0], "fold_case", False)
    return folds and span[0].text.find("#!no-fold-case", 0, LONGEST_TEXT) < 0


def _case_clash(span: Span, most_words: int = 20) -> str | None:
    """Say so if a name in the span is spelled in two ways, nearby or where it is defined."""
    source, start, end = span
    if not _folds_case(span) or end > LONGEST_TEXT:
        return None
    text = source.text[:LONGEST_TEXT]
    # The top-level form around the span is taken to start at the margin.
    top, bottom = text.rfind("\n(", 0, start + 1) + 1, text.find("\n(", end)
    nearby = _words(text[top : bottom if bottom > 0 else None])
    defined = (match[1] for match in re.finditer(rf"\(define[ (]++({_WORD}+)", text))
    spellings: dict[str, dict[str, None]] = {}
    for word in kept(chain(defined, nearby)):
        spellings.setdefault(word.casefold(), {})[word] = None
    for word in _words(text[start:end])[:most_words]:
        one, *others = spellings.get(word.casefold()) or [word]
        if others and word.casefold() not in default_imports():
            return (
                f"{_cut(one)} and {_cut(others[0])} are one name, because case is folded;"
                " start the file with #!no-fold-case to keep them apart"
            )
    return None


def _words(text: str) -> list[str]:
    found = kept(tokens(text[:_LONGEST_FORM]))
    return [each.text for each in found if each.kind == "WORD" and each.text[0] not in "#."]


# ---- An unbound name, by what the rest of its text does with that name ----


def _unbound_name(name: str, span: Span, guess: str | None, folds_case: bool) -> str | None:
    """Return the best hint. `guess` is from its spelling, and gives way to what is certain."""
    source, start, end = span
    if hint := _sibling_binding(name, span):
        return hint
    out_of_reach = None
    for offset, depth in _definitions(source, name, folds_case):
        if depth == 0 and offset > start:
            return _of_definition(source, offset, "has not run yet")
        if not out_of_reach and (depth is None or (depth and len(name) > 1)):
            where = "is in a comment" if depth is None else "is local to another form"
            out_of_reach = _of_definition(source, offset, where)
    if hint := guess or indentation.see_parenthesis(span):
        return hint
    if _PLACEHOLDER.fullmatch(name):
        return _LEFT_OUT
    if start == 0 or source.text[start - 1] in "\r\n":
        has_more_words = re.match(r"[ \t]+\w", source.text[end : end + 80])
        if has_more_words or _RULED_LINE.fullmatch(name):
            return "a call needs parentheses around it, and a comment needs a ; before it"
    return out_of_reach


def _of_definition(source: Source, offset: int, fact: str) -> str:
    return f"its definition, on line {source.locate(offset, offset).line}, {fact}"


def _sibling_binding(name: str, span: Span) -> str | None:
    """Notice `(let ((x 1) (y x)) ...)`."""
    binding, name = indentation.list_around(*span[:2]), name.lower()
    while binding and (bindings := binding.parent) and (form := bindings.parent):
        if form.operator == "let" and form.items[1] is bindings:
            for other in bindings.items:
                if other.operator == name:
                    is_earlier = other.token.start < binding.token.start
                    keyword = "let*" if is_earlier else "letrec"
                    return f"the names of a let are bound only in its body: write {keyword}"
        binding = bindings
    return None


def _definitions(source: Source, name: str, folds_case: bool) -> Iterator[tuple[int, int | None]]:
    """Yield where each is, and how many lists are open there, or None if it is in a comment."""
    text, depth = source.text[:LONGEST_TEXT], 0
    name, flags = re.escape(name[:_LONGEST_NAME]), re.IGNORECASE if folds_case else 0
    matches = watched(re.finditer(rf"\(define\s{{1,80}}\(?{name}[\s)]", text, flags))
    match = next(matches, None)
    for token in watched(tokens(text, watched)):
        while match and match.start() < token.end:
            if token.kind == "COMMENT" or token.kind in OPENERS:
                yield match.start(), None if token.kind == "COMMENT" else depth
            match = next(matches, None)
        if not match:
            return
        depth = max(0, depth + (token.kind in OPENERS) - (token.kind == "CLOSE"))
