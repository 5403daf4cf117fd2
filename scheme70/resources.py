"""Where the grammar and the Scheme half of the standard library are on disk."""

import os

_PACKAGE = os.path.dirname(os.path.abspath(__file__))

# A wheel carries both folders inside the package; a checkout has them beside it.
_ROOT = _PACKAGE if os.path.isdir(os.path.join(_PACKAGE, "grammar")) else os.path.dirname(_PACKAGE)

GRAMMAR_FILE = os.path.join(_ROOT, "grammar", "scheme.lark")
STDLIB_FOLDER = os.path.join(_ROOT, "stdlib")


def cache_folder() -> str | None:
    """Return a writable folder that is as trustworthy as Python's own bytecode, if there is one."""
    user_cache = os.environ.get("XDG_CACHE_HOME") or os.path.expanduser("~/.cache")
    for folder in os.path.join(_PACKAGE, "__pycache__"), os.path.join(user_cache, "scheme70"):
        try:
            os.makedirs(folder, exist_ok=True)
        except OSError:
            continue
        if os.access(folder, os.W_OK):
            return folder
    return None
