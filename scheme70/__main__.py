"""The process that `scheme70` or `python -m scheme70` starts.

The library leaves the garbage collector as its host has set it. The command owns its process, and
Scheme makes pairs by the million, so here the collector is told to run far less often.
"""

import gc
import sys
from typing import Any

from scheme70 import optional
from scheme70.errors import SchemeError

_OBJECTS_BETWEEN_COLLECTIONS = 100_000


def front_end(name: str) -> Any:
    """Return its module, or end the process with the reason why there is none."""
    try:
        return optional.require(name)
    except SchemeError as error:
        sys.exit(f"scheme70: {error}")


def run() -> int:
    gc.disable()  # Importing makes many objects, and no garbage.
    main = front_end("command").main
    gc.freeze()
    gc.set_threshold(_OBJECTS_BETWEEN_COLLECTIONS, 5, 5)
    gc.enable()
    try:
        return int(main())
    finally:
        gc.freeze()  # Otherwise Python would search the whole heap once more as it exits.


if __name__ == "__main__":
    sys.exit(run())
