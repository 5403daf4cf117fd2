"""The grammar's terminals and Lark's tables for it, as `grammar_analysis` wrote them down.

The tables are plain text, and are shipped beside the grammar. Nothing is cached at run time, so
no file outside the installation has a say in how programs are read. After changing the grammar, run
`python -m scheme70.grammar_tables` at the top of a checkout.
"""

import re
from functools import cache
from hashlib import sha256

from scheme70.resources import read_resource

START = "program"


def _grammar_text() -> str:
    text = read_resource("grammar/scheme.lark")
    if text is None:
        raise ImportError("scheme70 is installed without its grammar/scheme.lark")
    return text


def _heading(grammar: str) -> str:
    """Return the first line of the tables that belong to a grammar."""
    return f"grammar sha256 {sha256(grammar.encode()).hexdigest()}\n"


def new_tables() -> str:
    """Return what grammar/scheme.tables should hold."""
    from scheme70.grammar_analysis import analyse

    grammar = _grammar_text()
    return _heading(grammar) + analyse(grammar, START)


@cache
def tables() -> dict[str, dict[str, str]]:
    """Return the value on each line of the tables, by the line's keyword and then its name."""
    grammar, text = _grammar_text(), read_resource("grammar/scheme.tables")
    if not (text and text.startswith(_heading(grammar))):
        # The grammar is the definition, so one that has been edited overrules the tables.
        text = new_tables()
    sections: dict[str, dict[str, str]] = {}
    for line in text.splitlines():
        keyword, name, value = line.split(" ", 2)
        sections.setdefault(keyword, {})[name] = value
    return sections


def pattern(name: str) -> str:
    """Return the regular expression of one of the grammar's terminals."""
    return tables()["terminal"][name]


@cache
def terminal(name: str) -> re.Pattern[str]:
    """Return one of the grammar's terminals, compiled on first use."""
    return re.compile(pattern(name))


if __name__ == "__main__":
    with open("grammar/scheme.tables", "w", encoding="ascii") as file:
        file.write(new_tables())
