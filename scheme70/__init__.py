"""Scheme in pure Python: R5RS and R7RS-small, with the numbers of SRFI 70.

The API is imported when one of its names is first used. So `scheme70.numerics` loads no
interpreter, and the command can set up its process before it does.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

__version__ = "0.1.0"

if TYPE_CHECKING:
    from scheme70.embedding.interpreter import *  # noqa: F403
else:

    def __getattr__(name: str) -> object:
        # What lies beneath the API asks for these submodules here. Only the first is public.
        if name in ("numerics", "optional"):
            return import_module(f"scheme70.{name}")
        if name == "__all__" or not name.startswith("_"):
            api = import_module("scheme70.embedding.interpreter")
            globals().update({each: getattr(api, each) for each in ("__all__", *api.__all__)})
        if name not in globals():
            raise AttributeError(f"module 'scheme70' has no attribute {name!r}")
        return globals()[name]

    def __dir__() -> list[str]:
        return sorted({*__getattr__("__all__"), *globals()})


def load_ipython_extension(shell: Any) -> None:
    """Add `%%scheme` to IPython, which calls this for `%load_ext scheme70`."""
    from scheme70.optional import require

    shell.register_magics(require("magic").SchemeMagics)
