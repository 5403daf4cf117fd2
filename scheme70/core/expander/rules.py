"""syntax-rules. Each rule is compiled once, into the tests and actions of `registers`."""

from itertools import islice
from typing import NamedTuple

from scheme70.core.expander import registers
from scheme70.core.expander.expander import Expander, Macro
from scheme70.core.expander.registers import Action, Drivers, Registers, Test, Use
from scheme70.core.expander.scopes import Scope
from scheme70.core.expander.shapes import bad_syntax, expect_identifier, expect_list
from scheme70.core.expander.tree import Variable
from scheme70.core.reader.syntax import Alias, Form, Identifier, Literal, Name, Syntax
from scheme70.source import Span
from scheme70.values import Symbol

_MAX_NESTING = 150
_USAGE = "(syntax-rules (literal ...) (pattern template) ...)"
_ELLIPSIS, _WILDCARD = Symbol("..."), Symbol("_")


class _Rule(NamedTuple):
    tests: list[Test]
    #: The template's registers, to go after the pattern's.
    blanks: list[None]
    #: The identifiers that the template introduces, with their registers.
    introduced: dict[Name, int]
    actions: list[Action]
    result: int
    #: How many small objects the template makes, with each ellipsis taken once.
    size: int


class SyntaxRules(Macro):
    def __init__(self, expander: Expander, specification: Syntax, scope: Scope) -> None:
        parts = expect_list(specification, _USAGE, least=2)[1:]
        ellipsis = None
        if isinstance(parts[0], Identifier) and parts[1:]:
            ellipsis, parts = parts[0].name, parts[1:]
        listed = expect_list(parts[0], "a list of literals")
        literals = {expect_identifier(literal).name for literal in listed}
        self.home = scope
        self.rules: list[_Rule] = []
        self.patterns: list[Span | None] = []
        for rule in parts[1:]:
            pattern, template = expect_list(rule, "a rule, (pattern template)", 2, 2)
            if not isinstance(pattern, Form) or pattern.is_vector or not pattern.items:
                raise bad_syntax("expected a list as the pattern, got", pattern, pattern)
            compiler = _RuleCompiler(scope, expander, literals, ellipsis)
            self.rules.append(compiler.rule(pattern, template))
            self.patterns.append(pattern.span)

    def transform(self, form: Form, scope: Scope, expander: Expander) -> Syntax:
        use, meter = Use(form, scope, expander), expander.meter
        steps = 0
        for rule in self.rules:
            contents: Registers = [form]
            for test in rule.tests:
                if not test(contents, use):
                    break
            else:
                _, blanks, introduced, actions, result, size = rule
                contents += blanks
                meter.small_objects += size
                meter.spend((steps + len(contents) + size) // 4)
                for name, register in introduced.items():
                    contents[register] = Identifier(Alias(name, self.home), form.span)
                for action in actions:
                    action(contents, use)
                return contents[result]  # type: ignore[no-any-return]
            steps += len(contents)
        meter.spend(steps // 4)
        keyword = expect_identifier(form.items[0]).symbol
        error = bad_syntax(f"no rule of the macro {keyword} matches", form, form)
        raise error._of_kind("no-rule-matches", patterns=self.patterns)


class _RuleCompiler:
    def __init__(
        self, home: Scope, expander: Expander, literals: set[Name], ellipsis: Name | None
    ) -> None:
        self.home, self.expander = home, expander
        self.literals, self.ellipsis = literals, ellipsis
        #: The register of each pattern variable, and how many ellipses it is under.
        self.variables: dict[Name, tuple[int, int]] = {}
        self.introduced: dict[Name, int] = {}
        self.tests: list[Test] = []
        self.actions: list[Action] = []
        #: The number of registers so far.
        self.size = 1
        #: The number of parts so far, in the lists of the template.
        self.parts = 0
        self.nesting = 0
        self.escaped = False

    def rule(self, pattern: Form, template: Syntax) -> _Rule:
        self._match_form(pattern, 0, 0, skipped=1)
        matched = self.size
        result = self._build(template, [])
        blanks = [None] * (self.size - matched)
        size = 3 * len(blanks) + self.parts // 2
        return _Rule(self.tests, blanks, self.introduced, self.actions, result, size)

    def _new_registers(self, count: int = 1) -> int:
        self.size += count
        return self.size - count

    def _is_ellipsis(self, syntax: Syntax) -> bool:
        if not isinstance(syntax, Identifier) or self.escaped or syntax.name in self.literals:
            return False
        if self.ellipsis:
            return syntax.name is self.ellipsis
        return syntax.symbol is _ELLIPSIS and not isinstance(
            self.expander.resolve(syntax.name, self.home), Variable
        )

    def _enter(self, form: Form) -> None:
        self.nesting += 1
        self.expander.meter.allocate(256 * (1 + len(form.items)))
        if self.nesting > _MAX_NESTING:
            raise bad_syntax(f"a macro's rule may nest at most {_MAX_NESTING} deep", form)

    # ---- Patterns ----

    def _match(self, pattern: Syntax, register: int, depth: int) -> None:
        """Add the tests that a register must pass to match a pattern under `depth` ellipses."""
        if isinstance(pattern, Form):
            self._match_form(pattern, register, depth)
        elif isinstance(pattern, Literal):
            constant = self.expander.constant(pattern.value)
            self.tests.append(registers.is_constant(register, constant))
        elif pattern.name in self.literals:
            self.tests.append(registers.is_literal(register, pattern, self.home))
        elif self._is_ellipsis(pattern):
            raise bad_syntax("this ellipsis has no pattern before it to repeat", pattern)
        elif pattern.name in self.variables:
            message = "a pattern has the same variable twice:"
            raise bad_syntax(message, pattern, pattern, kind="bound-twice")
        elif pattern.symbol is not _WILDCARD:
            self.variables[pattern.name] = register, depth

    def _match_form(self, pattern: Form, register: int, depth: int, skipped: int = 0) -> None:
        self._enter(pattern)
        parts, tail = pattern.items, pattern.tail
        marks = [at for at in range(skipped + 1, len(parts)) if self._is_ellipsis(parts[at])]
        if marks[1:]:
            raise bad_syntax("a list in a pattern may have only one ellipsis", parts[marks[1]])
        repeated = marks[0] - 1 if marks else None
        if repeated is not None:
            parts = parts[: marks[0]] + parts[marks[0] + 1 :]
            self.tests.append(registers.has_run(register, len(parts), repeated, pattern))
        elif tail:
            self.tests.append(registers.has_at_least(register, len(parts)))
        else:
            self.tests.append(registers.has_exactly(register, len(parts), pattern.is_vector))
        first = self._new_registers(len(parts) + bool(tail))
        for at in range(skipped, len(parts)):
            (self._match_each if at == repeated else self._match)(parts[at], first + at, depth)
        if tail:
            self._match(tail, first + len(parts), depth)
        self.nesting -= 1

    def _match_each(self, pattern: Syntax, register: int, depth: int) -> None:
        """Each item of the run is matched in registers of its own, which then become columns."""
        tests, size, known = self.tests, self.size, len(self.variables)
        self.tests, self.size = [], 1
        self._match(pattern, 0, depth + 1)
        # A plain variable needs no test, since the run's own register is its column.
        first_column = size if self.tests else register
        for name in list(islice(reversed(self.variables), len(self.variables) - known)):
            column, its_depth = self.variables[name]
            self.variables[name] = first_column + column, its_depth
        if self.tests:
            tests.append(registers.all_pass(register, self.tests, self.size))
            size += self.size
        self.tests, self.size = tests, size

    # ---- Templates ----

    def _build(self, template: Syntax, ellipses: list[Drivers]) -> int:
        """Add the actions that build a template, and return the register where it will be."""
        if isinstance(template, Form):
            self._enter(template)
            register = self._build_form(template, ellipses)
            self.nesting -= 1
            return register
        if isinstance(template, Literal):
            constant = self.expander.constant(template.value)
            register = self._new_registers()
            self.actions.append(registers.make_constant(register, constant))
            return register
        if template.name in self.variables:
            return self._register_of(template, ellipses)
        if self._is_ellipsis(template):
            raise bad_syntax("this ellipsis has no template before it to repeat", template)
        if template.name not in self.introduced:
            self.introduced[template.name] = self._new_registers()
        return self.introduced[template.name]

    def _register_of(self, variable: Identifier, ellipses: list[Drivers]) -> int:
        """Have the innermost ellipses run over a variable, and return where its item will be."""
        register, depth = self.variables[variable.name]
        if depth > len(ellipses):
            raise bad_syntax("too few ellipses follow the pattern variable", variable, variable)
        for drivers in ellipses[len(ellipses) - depth :]:
            register = drivers.get(register) or drivers.setdefault(register, self._new_registers())
        return register

    def _build_form(self, template: Form, ellipses: list[Drivers]) -> int:
        parts, is_vector = template.items, template.is_vector
        if len(parts) == 2 and not is_vector and self._is_ellipsis(parts[0]):
            self.escaped = True
            register = self._build(parts[1], ellipses)
            self.escaped = False
            return register
        groups: list[tuple[Syntax, list[Drivers]]] = []
        for part in parts:
            if groups and self._is_ellipsis(part) and len(groups[-1][1]) < _MAX_NESTING:
                groups[-1][1].append({})
            else:
                groups.append((part, []))
        sources = [
            self._build_each(part, ellipses, own) if own else self._build(part, ellipses)
            for part, own in groups
        ]
        tail = self._build(template.tail, ellipses) if template.tail else None
        register = self._new_registers()
        self.parts += len(parts)
        if tail is None and len(groups) == len(parts) > 1 and not is_vector:
            self.actions.append(registers.make_list(register, sources))
        else:
            pieces = [(source, bool(own)) for source, (_, own) in zip(sources, groups, strict=True)]
            self.actions.append(registers.make_form(register, pieces, tail, is_vector))
        return register

    def _build_each(self, template: Syntax, outer: list[Drivers], own: list[Drivers]) -> int:
        """Return the register for the run of items that a template and its own ellipses give."""
        actions, self.actions = self.actions, []
        before = self.size + self.parts
        register = self._build(template, outer + own)
        if not all(own):
            raise bad_syntax("too many ellipses follow", template, template)
        for drivers in reversed(own):
            is_innermost = drivers is own[-1]
            if is_innermost and not self.actions:
                [register] = drivers  # It is a plain variable, whose run is there already.
            else:
                item, register = register, self._new_registers()
                size = self.size + self.parts - before
                self.actions = [
                    registers.repeat(register, drivers, self.actions, item, size, is_innermost)
                ]
        actions += self.actions
        self.actions = actions
        return register
