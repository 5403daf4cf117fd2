"""cond-expand and include, which choose code before it is expanded."""

from scheme70.core.expander.expander import Expander
from scheme70.core.expander.shapes import bad_syntax, expect_list, head_name
from scheme70.core.expander.steps import Steps, finish
from scheme70.core.reader.syntax import Identifier, Literal, Syntax
from scheme70.values import String

_SRFIS = 0, 1, 2, 6, 8, 9, 11, 13, 14, 16, 23, 26, 27, 28, 39, 48, 64, 69, 70, 95, 151
FEATURES = (
    *("r7rs", "scheme70", "exact-closed", "exact-complex", "ratios", "ieee-float", "full-unicode"),
    *(f"srfi-{number}" for number in _SRFIS),
)


def chosen_clause(expander: Expander, form: Syntax) -> list[Syntax]:
    """Return the forms in the first clause of a `cond-expand` whose requirement is met."""
    for clause in expect_list(form, "(cond-expand clause ...)")[1:]:
        requirement, *body = expect_list(clause, "a clause, (requirement form ...)", 1)
        if finish(_is_met(expander, requirement)):
            return body
    return []


def _is_met(expander: Expander, requirement: Syntax) -> Steps[bool]:
    expander.meter.spend(1)
    if isinstance(requirement, Identifier):
        return requirement.symbol.name in (*FEATURES, "else")
    operator, *parts = expect_list(requirement, "a feature requirement", 1)
    name = head_name(requirement)
    if name in ("and", "or"):
        for part in parts:
            if (yield _is_met(expander, part)) == (name == "or"):
                return name == "or"
        return name == "and"
    if name == "not" and len(parts) == 1:
        return not (yield _is_met(expander, parts[0]))
    if name == "library" and len(parts) == 1:
        return expander.sources.has_library(parts[0])
    raise bad_syntax("expected a feature requirement, got", operator, requirement)


def included_forms(expander: Expander, form: Syntax, *, fold_case: bool) -> list[Syntax]:
    """Return all that is in the files that an `include` names."""
    forms = []
    for name in expect_list(form, "(include file ...)", 2)[1:]:
        if not (isinstance(name, Literal) and isinstance(name.value, String)):
            raise bad_syntax("expected a file name in quotation marks, got", name, name)
        forms += expander.sources.include(str(name.value), name.span, fold_case=fold_case)
    return forms
