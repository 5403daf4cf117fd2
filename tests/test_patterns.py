"""No regular expression in the package takes more than linear time, since no limit can stop one.

Python does not count a pattern's steps, so a small backtracking matcher here does. It is given the
texts that are hardest for each loop of the pattern, at two lengths.
"""

import ast
import re
from collections import defaultdict
from importlib import import_module
from itertools import islice
from re import _compiler, _parser

import pytest

from scheme70.grammar_tables import tables
from tests.support import ROOT

#: The starts of the patterns that may be slow, and why no script can make them so.
EXCUSED = {
    r"(?:\s|;[^\n]*)*+(?:((?:[#": "it outlines only the bundled libraries",
    r"(\()|(\))|;": "it outlines only the bundled libraries",
    r"(\(.*?\)) ([A-Z]": "it reads only the bundled libraries' comments",
    r"[^\s()\[\]\"';`,]+\Z": "it is given 40 characters at most",
    r"[0-9]+\.?[0-9]*|": "it reads only the argument of a flag",
    r"(?:\((?:load|include)": "it reads only what is being typed, when Tab is pressed",
}
SCANS = ("search", "finditer", "findall", "sub", "split")
LOOPS = ("MAX_REPEAT", "MIN_REPEAT", "POSSESSIVE_REPEAT")
ALPHABET = 'a0 \n-.,;#|()"\\+<=>?@_A\t\r\u2010'


def patterns():
    """Yield each pattern, its flags, and whether it is tried at every place in a text."""
    texts = {path: path.read_text("utf-8") for path in sorted((ROOT / "scheme70").rglob("*.py"))}
    uses = "".join(texts.values())

    def is_scanned(name):
        return bool(re.search(rf"""\b{name}(\(\)|"\))?\.({"|".join(SCANS)})\(""", uses))

    for name, pattern in tables()["terminal"].items():
        yield pattern, 0, f'terminal("{name}")' in uses and is_scanned(name)
    for path, text in texts.items():
        # The modules of the grammar only make the terminals, which are dealt with above.
        has_patterns = "\nimport re\n" in text and not path.stem.startswith("grammar_")
        for statement in ast.parse(text).body if has_patterns else []:
            owner = getattr(statement, "name", None) or ast.unparse(statement).split()[0]
            for how, pattern, flags in calls_of_re(statement, path):
                yield pattern, flags, is_scanned(owner) if how == "compile" else how in SCANS


def calls_of_re(statement, path):
    for node in ast.walk(statement):
        match node:
            case ast.Call(ast.Attribute(ast.Name("re"), how), [first, *_]) if how != "escape":
                module = import_module(".".join(path.relative_to(ROOT).with_suffix("").parts))
                # A local variable that is spliced in stands for a word, which names a terminal too.
                names = defaultdict(lambda: "WORD", vars(module))
                flags = set(re.findall(r"\bre\.([A-Z]+)", ast.unparse(node)))
                pattern = eval(ast.unparse(first), {}, names)
                pattern = pattern.decode() if type(pattern) is bytes else pattern
                yield how, pattern, sum(re.RegexFlag[f] for f in flags)


def samples(items, state, before=""):
    """Return a text that matches, and for each loop the text up to it and what may turn it."""
    text, loops = "", []
    for kind, value in items:
        if kind.name in (*LOOPS, "SUBPATTERN", "BRANCH"):
            bodies = value[1] if kind.name == "BRANCH" else [value[-1]]
            found = [samples(body, state, before + text) for body in bodies]
            loops += [loop for _, inner in found for loop in inner]
            if kind.name in LOOPS and value[1] == _parser.MAXREPEAT:
                turns = {found[0][0], *letters_of(value[2], state)}
                loops += [(before + text, turn) for turn in turns if turn]
            text += found[0][0] * (value[0] if kind.name in LOOPS else 1)
        elif kind.name == "LITERAL":
            text += chr(value)
        else:
            text += letters_of([(kind, value)], state)[:1]
    return text, loops


def letters_of(items, state):
    return "".join(filter(compiled(items, state).fullmatch, ALPHABET))


def compiled(items, state):
    return _compiler.compile(_parser.SubPattern(state, list(items)))


def steps(tree, text, scans, tests):
    """Count the work of scanning the text, or else of matching all of it."""
    count = 0

    def ends(items, at):
        """Yield where each way of matching ends, in the order in which Python tries them."""
        nonlocal count
        count += 1
        if not items:
            yield at
            return
        for end in ends_of_one(*items[0], at):
            yield from ends(items[1:], end)

    def ends_of_one(kind, value, at):
        if kind.name in ("SUBPATTERN", "BRANCH"):
            for body in value[1] if kind.name == "BRANCH" else [value[-1]]:
                yield from ends(body.data, at)
        elif kind.name == "POSSESSIVE_REPEAT":
            yield from islice(ends_of_one(_parser.MAX_REPEAT, value, at), 1)
        elif kind.name in LOOPS:
            least, most, body = value
            if kind.name == "MIN_REPEAT" and least <= 0:
                yield at
            for end in ends(body.data, at) if most else ():
                if end > at or least > 0:
                    yield from ends_of_one(kind, (least - 1, most - 1, body), end)
            if kind.name == "MAX_REPEAT" and least <= 0:
                yield at
        else:
            if (key := (kind, id(value))) not in tests:
                tests[key] = compiled([(kind, value)], tree.state)
            if found := tests[key].match(text, at):
                yield found.end()

    if not scans:
        any(end == len(text) for end in ends(tree.data, 0))
    start = 0
    while scans and start < len(text):
        start = max(start + 1, next(ends(tree.data, start), 0))
    return count


def slow_text(pattern, flags=0, scans=False):
    """Return a text for which the work grows faster than its length, or None."""
    tree, tests = _parser.parse(pattern, flags), {}
    for before, turn in sorted(set(samples(tree, tree.state)[1])):
        for start, part in (before, turn), ("", before + turn):
            short, medium, long = (
                steps(tree, start + part * n + "\n\0", scans, tests) for n in (4, 8, 12)
            )
            if long - medium > 1.2 * (medium - short) > 0:
                return start + part * 3
    return None


@pytest.mark.parametrize(
    ("pattern", "scans"),
    [(r"a*a*b", False), (r"\s+x", True), (r'\(define.*"', True), (r"(a+)+c", False)],
)
def test_a_slow_pattern_is_noticed(pattern, scans):
    assert slow_text(pattern, scans=scans)


def test_every_pattern_takes_linear_time():
    found = set(patterns())
    assert len(found) > 80
    slow = {each[0]: text for each in found if (text := slow_text(*each))}
    assert {each: slow[each] for each in slow if not each.startswith(tuple(EXCUSED))} == {}
