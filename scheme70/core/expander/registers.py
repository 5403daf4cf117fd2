"""The closures that a syntax-rules rule is compiled into, which work on a list of registers.

Every part of the pattern and of the template has a register, whose number is known in advance.

To match `(_ (a b) c)`, register 0 is given the macro's use. The first test finds that it is a list
of three, and appends its items as registers 1 to 3. The second finds that register 2 is a list of
two, and appends those. That is all: a pattern variable is only a name for a register, and so costs
nothing. One that is under an ellipsis names a register that holds a Python list of what it matched.

The template is built from the leaves up. Each action fills a further register from earlier ones.
"""

from collections.abc import Callable
from operator import itemgetter
from typing import Any, TypeAlias

from scheme70.core.data.equality import equal
from scheme70.core.expander.expander import Expander
from scheme70.core.expander.scopes import Keyword, Meaning, Scope, same_meaning
from scheme70.core.expander.shapes import bad_syntax
from scheme70.core.expander.tree import Quote
from scheme70.core.reader.syntax import Form, Identifier, Literal, Syntax, join

# Copying a list of up to this length is paid for with the rule that does it.
_SHORT = 16


class Use:
    """The state of one use of a macro."""

    __slots__ = ("expander", "form", "meaning", "resolved", "scope")
    meaning: Meaning

    def __init__(self, form: Form, scope: Scope, expander: Expander) -> None:
        self.form, self.scope, self.expander = form, scope, expander
        #: The last identifier whose `meaning` was wanted. Rule after rule may ask for the same one.
        self.resolved: Identifier | None = None


Registers: TypeAlias = list[Any]
Test: TypeAlias = Callable[[Registers, Use], bool]
Action: TypeAlias = Callable[[Registers, Use], None]
#: For one ellipsis in a template: the register of each list that it runs over, and of the current
#: item.
Drivers: TypeAlias = dict[int, int]


# ---- Tests. One that finds a list of the right length appends its parts. ----


def is_constant(register: int, constant: Quote) -> Test:
    def test(registers: Registers, use: Use) -> bool:
        syntax, expander = registers[register], use.expander
        return type(syntax) is Literal and equal(
            expander.meter, syntax.value, expander.globals.literal(constant)
        )

    return test


def is_literal(register: int, literal: Identifier, home: Scope) -> Test:
    name, symbol = literal.name, literal.symbol

    def test(registers: Registers, use: Use) -> bool:
        if type(syntax := registers[register]) is not Identifier:
            return False
        if syntax is not use.resolved:
            use.resolved, use.meaning = syntax, use.expander.resolve(syntax.name, use.scope)
        # Only a keyword can go by two spellings.
        if not isinstance(use.meaning, Keyword) and syntax.symbol is not symbol:
            return False
        return same_meaning(use.meaning, use.expander.resolve(name, home))

    return test


def has_exactly(register: int, count: int, is_vector: bool) -> Test:
    def test(registers: Registers, use: Use) -> bool:
        form = registers[register]
        if not isinstance(form, Form) or len(form.items) != count:
            return False
        registers += form.items
        return not form.tail and form.is_vector == is_vector

    return test


def has_at_least(register: int, count: int) -> Test:
    """The rest of the list takes one more register."""

    def test(registers: Registers, use: Use) -> bool:
        form = registers[register]
        if not isinstance(form, Form) or len(form.items) < count or form.is_vector:
            return False
        if len(form.items) > _SHORT:
            use.expander.meter.spend(len(form.items) // 8)
        registers += form.items[:count]
        registers.append(form.rest(count))
        return True

    return test


def has_run(register: int, count: int, start: int, pattern: Form) -> Test:
    """Of the `count` parts, that at `start` is a run of any length. A tail takes one more."""
    is_vector, has_tail = pattern.is_vector, bool(pattern.tail)

    def test(registers: Registers, use: Use) -> bool:
        form = registers[register]
        if not isinstance(form, Form) or form.is_vector != is_vector:
            form = Form([], form.span, form)
        items = form.items
        if (length := len(items) - count + 1) < 0 or (form.tail and not has_tail):
            return False
        if length > _SHORT:
            use.expander.meter.spend(length // 8)
        if count == 1:
            registers.append(items)
        else:
            registers += (*items[:start], items[start : start + length], *items[start + length :])
        if has_tail:
            registers.append(form.rest(len(items)))
        return True

    return test


def all_pass(register: int, tests: list[Test], width: int) -> Test:
    no_rows = [()] * width

    def test(registers: Registers, use: Use) -> bool:
        rows = []
        if items := registers[register]:
            use.expander.meter.allocate(32 * width * len(items))
        for item in items:
            rows.append(row := [item])
            for each in tests:
                if not each(row, use):
                    return False
        registers += zip(*rows, strict=True) if rows else no_rows
        return True

    return test


# ---- Actions. What a template adds is placed at the macro's use, which is where errors point. ----


def make_constant(register: int, constant: Quote) -> Action:
    def action(registers: Registers, use: Use) -> None:
        registers[register] = Literal(use.expander.globals.literal(constant), use.form.span)

    return action


def make_list(register: int, sources: list[int]) -> Action:
    """This is `make_form` for the commonest case, a list of two or more single items."""
    pick = itemgetter(*sources)

    def action(registers: Registers, use: Use) -> None:
        registers[register] = Form([*pick(registers)], use.form.span)

    return action


def make_form(
    register: int, pieces: list[tuple[int, bool]], tail: int | None, is_vector: bool
) -> Action:
    """Each piece is a register, and whether it holds a run of items."""

    def action(registers: Registers, use: Use) -> None:
        items: list[Syntax] = []
        for source, is_run in pieces:
            if not is_run:
                items.append(registers[source])
                continue
            if len(registers[source]) > _SHORT:
                use.expander.meter.allocate(64 * len(registers[source]))
            items += registers[source]
        if tail is None:
            registers[register] = Form(items, use.form.span, None, is_vector)
        else:
            form = registers[register] = join(items, registers[tail], use.form.span)
            if isinstance(form, Form) and len(form.items) > _SHORT:
                use.expander.meter.allocate(16 * len(form.items))

    return action


def repeat(
    register: int, drivers: Drivers, actions: list[Action], item: int, size: int, is_innermost: bool
) -> Action:
    """At each turn the actions leave an item, or else the run that an inner ellipsis made."""

    def action(registers: Registers, use: Use) -> None:
        run = registers[register] = []
        lengths = {len(registers[column]) for column in drivers}
        if len(lengths) > 1:
            message = "the parts that one ellipsis repeats differ in number:"
            raise bad_syntax(message, use.form, use.form)
        use.expander.meter.allocate(64 * size * (turns := lengths.pop()))
        for turn in range(turns):
            for column, current in drivers.items():
                registers[current] = registers[column][turn]
            for each in actions:
                each(registers, use)
            if is_innermost:
                run.append(registers[item])
            else:
                use.expander.meter.allocate(8 * len(registers[item]))
                run += registers[item]

    return action
