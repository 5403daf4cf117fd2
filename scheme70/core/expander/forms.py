"""The primitive expression types. `define` is in `bodies`, and `let` and its kin in `derived`."""

from scheme70.core.expander import bodies, tree
from scheme70.core.expander.bodies import parts_of
from scheme70.core.expander.expander import Confined, Expander, Special, Transformer, special
from scheme70.core.expander.rules import SyntaxRules
from scheme70.core.expander.scopes import Provisional, Scope
from scheme70.core.expander.shapes import bad_syntax, expect_identifier
from scheme70.core.expander.steps import Steps
from scheme70.core.expander.tree import GlobalVariable, Node, Variable
from scheme70.core.reader.syntax import Alias, Form, Identifier, to_datum
from scheme70.errors import ReadError
from scheme70.source import locate
from scheme70.values import String


@special("(quote datum)")
def expand_quote(expander: Expander, form: Form, scope: Scope) -> Node:
    """Give the datum itself. 'datum is short for this."""
    return expander.quote(parts_of(form, "quote", 1, 1)[0])


@special("(lambda parameters body ...)")
def expand_lambda(expander: Expander, form: Form, scope: Scope) -> Steps[tree.Lambda]:
    """Make a procedure."""
    formals, *body = parts_of(form, "lambda", 2)
    procedure = yield from bodies.expand_procedure(expander, formals, body, scope, form.span)
    if isinstance(keyword := form.items[0], Identifier) and isinstance(keyword.name, Alias):
        procedure.name = None  # A macro wrote it, so the user would not know it in a trace.
    return procedure


@special("(if test consequent [alternative])")
def expand_if(expander: Expander, form: Form, scope: Scope) -> Steps[Node]:
    """Evaluate the consequent if the test gives anything but #f, and otherwise the alternative."""
    test, then, *otherwise = yield from expander.expand_all(parts_of(form, "if", 2, 3), scope)
    return tree.If(test, then, otherwise[0] if otherwise else tree.Quote(None))


@special("(set! name expression)")
def expand_set(expander: Expander, form: Form, scope: Scope) -> Steps[Node]:
    """Change the value of a variable."""
    target, expression = parts_of(form, "set!", 2, 2)
    meaning = expander.resolve(expect_identifier(target).name, scope)
    value = yield expander.expand(expression, scope)
    if isinstance(meaning, Provisional):
        meaning = meaning.variable
    if isinstance(meaning, Variable):
        meaning.assigned = True
        return tree.SetLocal(meaning, value)
    if not isinstance(meaning, GlobalVariable):
        raise bad_syntax("set! needs a variable, but this is syntax:", target, target)
    expander.globals.bindings(meaning.top_level).expect_change(meaning.key)
    return tree.SetGlobal(meaning, value, target.span, defines=False)


@special("(syntax-error message irritant ...)")
def expand_syntax_error(expander: Expander, form: Form, scope: Scope) -> Node:
    """Report a misuse of a macro, when it is expanded."""
    message, *irritants = map(to_datum, parts_of(form, "syntax-error", 1))
    if not isinstance(message, String):
        raise bad_syntax("expected a message in quotation marks, got", form, form.items[1])
    raise ReadError(str(message), *irritants, location=locate(form.span))


def _declare_syntax_binder(name: str, doc: str) -> None:
    def expand(expander: Expander, form: Form, scope: Scope) -> Steps[Node]:
        inner, body = bodies.bind_syntax(expander, form, name, scope)
        return bodies.expand_body(expander, body, inner)

    Special(f"({name} ((name rules) ...) body ...)", doc, expand)


def _declare_splicing(usage: str, doc: str) -> None:
    def expand(expander: Expander, form: Form, scope: Scope) -> Steps[Node]:
        return expander.sequence(bodies.SPLICING[keyword.name](expander, form), scope)

    keyword = Special(usage, doc, expand)


_declare_syntax_binder("let-syntax", "Bind macros for the body.")
_declare_syntax_binder("letrec-syntax", "Bind macros, which may use one another, for the body.")
_declare_splicing("(begin form ...)", "Evaluate the forms in order, and give the last value.")
_declare_splicing("(include file ...)", "Stand for the forms in the files.")
_declare_splicing("(include-ci file ...)", "Stand for the forms in the files, with case folded.")
_declare_splicing(
    "(cond-expand (requirement form ...) ...)",
    "Stand for the forms of the first clause whose features or libraries are present.",
)

# Making a keyword files it in `SPECIALS`. These mean something only where other code seeks them.
_BODY = "at the top level or in a body, not where a value is needed"
Confined(
    "(define name expression) or (define (name parameter ...) body ...)", "Bind a variable.", _BODY
)
Confined("(define-syntax name rules)", "Bind a macro.", _BODY)
Confined("(import set ...)", "Bind the names that libraries export.", "at the top level")
Confined("(define-library name declaration ...)", "Define a library.", "at the top level")
Transformer(
    "(syntax-rules [ellipsis] (literal ...) (pattern template) ...)",
    "Specify a hygienic macro.",
    SyntaxRules,
    runs_code=False,
)
Confined("(unquote expression)", "Insert a value. Short form: ,x", "in a quasiquote")
Confined(
    "(unquote-splicing expression)", "Insert a list's items. Short form: ,@x", "in a quasiquote"
)
Confined("else", "Mark the clause to take if no other is.", "in the last clause of a form")
Confined("=>", "Pass the value of a clause's test to a procedure.", "in a clause")
Confined("...", "Repeat the pattern or template before it.", "in syntax-rules")
Confined("_", "Match anything.", "in a syntax-rules pattern")
