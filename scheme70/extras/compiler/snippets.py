"""Quasiquotation for Python's `ast`.

A snippet is a fixed piece of Python whose names may be holes, which are filled with nodes. No part
of a Scheme program is ever in the text of a snippet. A hole that is written `*name`, or alone as a
statement, takes a list of nodes.
"""

import ast
from collections.abc import Callable, Mapping
from functools import lru_cache
from typing import Any, TypeAlias

Holes: TypeAlias = Mapping[str, Any]
_Builder: TypeAlias = Callable[[Holes, int], Any]


def statements(snippet: str, line: int, holes: Holes) -> list[ast.stmt]:
    """Return the snippet's statements, numbered as that line so that a failure can be traced."""
    return _parsed(snippet, "exec")(holes, line)  # type: ignore[no-any-return]


def expression(snippet: str, line: int, holes: Holes) -> ast.expr:
    return _parsed(snippet, "eval")(holes, line)  # type: ignore[no-any-return]


@lru_cache(maxsize=4096)
def name(identifier: str) -> ast.Name:
    return ast.Name(identifier, ast.Load(), lineno=1, col_offset=0)


def literal(value: float | bool | str | None) -> ast.Constant:
    return ast.Constant(value, lineno=1, col_offset=0)


def conjunction(tests: list[ast.expr]) -> ast.expr:
    return ast.BoolOp(ast.And(), tests, lineno=1, col_offset=0) if tests[1:] else tests[0]


@lru_cache(maxsize=4096)
def _parsed(snippet: str, mode: str) -> _Builder:
    tree: Any = ast.parse(snippet, mode=mode)
    return _builder(tree.body)


def _builder(node: Any) -> _Builder:
    if isinstance(node, list):
        return _list_builder(node)
    if isinstance(node, ast.Name):
        hole = node.id
        if isinstance(node.ctx, ast.Load):
            return lambda holes, line: holes.get(hole, node)
        return lambda holes, line: _target(holes[hole].id) if hole in holes else node
    if not isinstance(node, ast.stmt | ast.expr | ast.excepthandler) or type(node) is ast.Constant:
        return lambda holes, line: node
    kind: Any = type(node)
    fields = [_builder(getattr(node, field)) for field in node._fields]
    return lambda holes, line: kind(
        *[field(holes, line) for field in fields], lineno=line, col_offset=0
    )


def _list_builder(nodes: list[Any]) -> _Builder:
    if not any(isinstance(node, ast.stmt | ast.expr | ast.excepthandler) for node in nodes):
        return lambda holes, line: nodes
    parts = [(_splice_name(node), _builder(node)) for node in nodes]
    stores = any(isinstance(getattr(node, "ctx", None), ast.Store) for node in nodes)

    def build(holes: Holes, line: int) -> list[Any]:
        built = []
        for splice, part in parts:
            if splice not in holes:
                built.append(part(holes, line))
            elif stores:
                built += [_target(each.id) for each in holes[splice]]
            else:
                built += holes[splice]
        return built

    return build


def _splice_name(node: ast.AST) -> str:
    if isinstance(node, ast.Starred | ast.Expr) and isinstance(node.value, ast.Name):
        return node.value.id
    return ""


@lru_cache(maxsize=4096)
def _target(identifier: str) -> ast.Name:
    return ast.Name(identifier, ast.Store(), lineno=1, col_offset=0)
