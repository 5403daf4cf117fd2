"""The usage and the one-line description of anything that has a name."""

import re
from typing import NamedTuple

from scheme70.core.evaluator.primitives import Declaration, Primitive
from scheme70.core.evaluator.routines import Closure
from scheme70.core.expander.expander import Special
from scheme70.core.expander.tree import Block, GlobalVariable, Lambda, Quote
from scheme70.core.loading.bundled import BundledVariable, Unloaded
from scheme70.core.loading.outline import Outline
from scheme70.core.loading.top_levels import Environment
from scheme70.core.printer import abbreviate
from scheme70.values import Procedure, String, Value

_USAGE_AND_DOC = re.compile(r"(\(.*?\)) ([A-Z].*)")


class Help(NamedTuple):
    usage: str
    doc: str = ""


def bundled_help(name: str, export: Unloaded) -> Help:
    """Describe what a bundled library exports under a name."""
    usage, doc = _described(export)
    return Help(re.sub(r"[^\s()]+", lambda _: name, usage, count=1), doc)


def _described(export: Unloaded) -> Help:
    meaning = export.meaning()
    described = meaning.declaration if isinstance(meaning, BundledVariable) else meaning
    if isinstance(described, Special | Declaration):
        return Help(described.usage, described.doc)
    library, name = export
    while name not in library.body and (imported := library.imported(name)):
        library, name = imported
    if name not in library.body:
        return Help(name)
    [form] = library.body[name]
    doc = " ".join(re.findall(r";;; (.*)", form.text[form.lead : form.start]))
    if match := _USAGE_AND_DOC.fullmatch(doc):
        return Help(*match.groups())
    _, target, value, *_ = form.parts()
    if target.is_list:
        return Help(_signature(form), doc)
    is_alias = re.fullmatch(r"[^\W\d][^\s()]*", str(value))
    return Help(_described(Unloaded(library, str(value))).usage if is_alias else name, doc)


def _signature(definition: Outline) -> str:
    words = list(map(str, definition.parts()[1].parts()))
    if "." in words:
        # A rest list stands for one optional argument if the definition treats it so.
        rest = words[-1]
        is_one = re.search(rf"(%optional|less\?|table key) {re.escape(rest)}[ )]", str(definition))
        words[-2:] = [f"[{rest}]" if is_one else f"{rest} ..."]
    return f"({' '.join(words)})"


def help_for(name: str, environment: Environment) -> Help | None:
    """Describe what a name means now, which may be the user's own definition."""
    if not environment.has(name):
        return None
    export = environment.imports.get(name) or environment.defaults.get(name)
    is_own = name in environment.definitions or environment.is_assigned(name)
    if isinstance(export, Unloaded) and not is_own:
        return bundled_help(name, export)
    meaning = environment.meaning(name)
    if isinstance(meaning, Special):
        return Help(meaning.usage, meaning.doc)
    if isinstance(meaning, GlobalVariable):
        return value_help(name, environment.cell(name).value)
    return Help(f"({name} ...)", "A macro.")


def value_help(name: str, value: Value) -> Help:
    if isinstance(value, Primitive):
        return Help(value.declaration.usage, value.declaration.doc)
    if isinstance(value, Closure):
        node = value.routine.layout.node
        words = [name, *(parameter.name for parameter in node.parameters)]
        return Help(
            f"({' '.join([*words, '...'] if node.variadic else words)})", _written_doc(node)
        )
    if isinstance(value, Procedure):
        least, most = value.arity()
        return Help(f"({name}{' obj' * least}{'' if most == least else ' ...'})")
    return Help(name, f"A variable, which is {abbreviate(value, 60)}")


def _written_doc(node: Lambda) -> str:
    """Return the first line of a string that starts the body, or of the comment just above."""
    first = node.body.statements[0] if isinstance(node.body, Block) else None
    if isinstance(first, Quote) and isinstance(first.value, String):
        return str(first.value).strip().partition("\n")[0]
    doc = ""
    if node.span:
        source, start, _ = node.span
        for line in reversed(re.split(r"\r\n?|\n", source.text[max(0, start - 2000) : start])[:-1]):
            if not line.lstrip().startswith(";"):
                break
            doc = line.strip().lstrip("; ") or doc
    return doc
