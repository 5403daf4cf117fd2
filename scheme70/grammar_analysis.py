"""Has Lark analyse the grammar, and writes down what it finds as grammar/scheme.tables.

The analysis takes longer than all the rest of start-up, so its result is shipped. Each line of the
tables is a keyword, a name and a value:

    grammar sha256 DIGEST          the grammar that they were made from
    digits NUMBER CHARACTERS       the characters that are numbers by themselves
    terminal NAME REGEX
    rule rN ORIGIN SYMBOL ...
    state N SYMBOL ACTION ...      an action is a state to go to, or a rule to reduce by

The parser starts in state 0, and ends in state 1.
"""

import re
from collections.abc import Iterator
from typing import Any

from lark import Lark, Token
from lark.grammar import Rule
from lark.lexer import Lexer

#: For each symbol that may come next, the state to go to or the rule to reduce by.
_Actions = dict[str, int | Rule]


class _NoLexer(Lexer):
    """Lark's own lexer would refuse the terminals that are only parts of others."""

    def __init__(self, configuration: object) -> None:
        pass

    def lex(self, *states: object) -> Iterator[Token]:
        return iter(())


class _KeepEveryTerminal:
    """Lark drops the terminals that no rule names, unless a post-lexer claims them."""

    def __init__(self, grammar: str) -> None:
        self.always_accept = re.findall(r"^([A-Z][A-Z_0-9]*)[.0-9]*:", grammar, re.MULTILINE)

    def process(self, tokens: Iterator[Token]) -> Iterator[Token]:
        return tokens


def analyse(grammar: str, start: str) -> str:
    """Return the text of a grammar's tables, after their first line."""
    lark = Lark(
        grammar, parser="lalr", start=start, lexer=_NoLexer, postlex=_KeepEveryTerminal(grammar)
    )
    patterns = {each.name: _in_ascii(each.pattern.to_regexp()) for each in lark.terminals}
    digits = "".join(digit for digit in "0123456789" if re.fullmatch(patterns["NUMBER"], digit))
    lines = [f"digits NUMBER {digits}"]
    lines += [f"terminal {name} {patterns[name]}" for name in sorted(patterns)]
    return "".join(line + "\n" for line in (*lines, *_parser_lines(lark)))


def _in_ascii(regex: str) -> str:
    def escape(match: re.Match[str]) -> str:
        return f"\\U{ord(match[1]):08x}" if match[1] else match[0]

    return re.sub(r"\\[ -~]|\\?([^ -~])", escape, regex).replace("\\U0000", "\\u")


def _parser_lines(lark: Lark) -> list[str]:
    parser: Any = lark.parse_interactive("")
    configuration = parser.parser_state.parse_conf
    states: dict[int, _Actions] = {
        state: {symbol: target for symbol, (_, target) in sorted(actions.items())}
        for state, actions in configuration.states.items()
    }
    # Lark's numbers differ from run to run, so states and rules are numbered as they are reached.
    reached = [configuration.start_state, configuration.end_state]
    rules: dict[Rule, str] = {}
    lines = []
    for number, state in enumerate(reached):
        words = []
        for symbol in states[state]:
            target = _without_renaming(states, state, symbol)
            if isinstance(target, Rule):
                words += [symbol, rules.setdefault(target, f"r{len(rules)}")]
            else:
                reached += [] if target in reached else [target]
                words += [symbol, str(reached.index(target))]
        lines.append(f"state {number} {' '.join(words)}")
    for rule, name in rules.items():
        symbols = [symbol.name for symbol in (rule.origin, *rule.expansion)]
        lines.append(f"rule {name} {' '.join(symbols)}")
    return lines


def _without_renaming(states: dict[int, _Actions], state: int, symbol: str) -> int | Rule:
    """Return the action, but skip a state that would only rename its symbol, as `?datum` does.

    This is known as eliminating unit rules. It saves the parser a reduction for each datum.
    """
    target = states[state][symbol]
    if isinstance(target, int) and len(actions := set(states[target].values())) == 1:
        [rule] = actions
        if isinstance(rule, Rule) and rule.options.expand1 and len(rule.expansion) == 1:
            return states[state][rule.origin.name]
    return target
