"""Syntax colours and matching parentheses."""

from collections.abc import Callable

from prompt_toolkit.application import get_app
from prompt_toolkit.document import Document
from prompt_toolkit.formatted_text import StyleAndTextTuples
from prompt_toolkit.formatted_text.utils import split_lines
from prompt_toolkit.lexers import Lexer
from prompt_toolkit.styles import Style

from scheme70.core.expander.scopes import Keyword
from scheme70.extras.tolerant import Token, tokens
from scheme70.frontends.workbench.editing import matching_pair
from scheme70.frontends.workbench.session import Session
from scheme70.grammar_tables import terminal

# The terminal's own sixteen colours suit both dark and light backgrounds.
STYLE = Style.from_dict(
    {
        "prompt": "ansiblue bold",
        "keyword": "ansimagenta",
        "constant": "ansicyan",
        "string": "ansigreen",
        "comment": "ansibrightblack",
        "partner": "bold underline",
        "bottom-toolbar": "noreverse ansibrightblack",
    }
)
_CLASSES = {
    **dict.fromkeys(("STRING", "UNFINISHED", "CHARACTER"), "class:string"),
    **dict.fromkeys(("COMMENT", "DATUM_COMMENT"), "class:comment"),
}


class SchemeLexer(Lexer):
    def __init__(self, session: Session) -> None:
        self.session = session

    def lex_document(self, document: Document) -> Callable[[int], StyleAndTextTuples]:
        text = document.text
        partners = () if get_app().is_done else matching_pair(text, document.cursor_position)
        fragments: StyleAndTextTuples = []
        position = 0
        for token in tokens(text):
            style = "class:partner" if token.end - 1 in partners else self._style(token)
            fragments += [("", text[position : token.start]), (style, token.text)]
            position = token.end
        lines = list(split_lines([*fragments, ("", text[position:])]))
        return lambda number: lines[number] if number < len(lines) else []

    def invalidation_hash(self) -> tuple[int, bool, int]:
        app = get_app()
        return app.current_buffer.cursor_position, app.is_done, self.session.entries

    def _style(self, token: Token) -> str:
        if token.kind != "WORD":
            return _CLASSES.get(token.kind, "")
        if token.text.startswith("#") or terminal("COMPLEX_10").fullmatch(token.text):
            return "class:constant"
        name, environment = self.session.fold(token.text), self.session.environment
        if isinstance(environment.meaning(name), Keyword):
            return "class:keyword"
        return ""
