"""Names for the host's objects that a prelude holds, which hold in any process.

A name is that of a global or of a host's export, and then any keys through tables. So it lasts
while the rest of the prelude changes, which a position in a list would not.
"""

from scheme70.core.data.tables import HashTable
from scheme70.embedding.engine import Engine
from scheme70.embedding.host import HostProcedure
from scheme70.numerics.tower import bit_size
from scheme70.values import Handle, String, Symbol

_MAX_NAME = 200


def named_objects(frozen: Engine) -> tuple[dict[int, str], dict[str, object]]:
    """Return the first name of each object by its id, and the object that has each name."""
    if frozen.names_of_objects is None:
        store, names, named, seen = frozen.state.store, dict[int, str](), {}, set()
        variables = [(str(key), cell.value) for key, cell in store.main.cells.items()]
        # The names that the host gave come first, so that a script's alias changes nothing.
        places = [each for each in variables if getattr(each[1], "given_name", None) == each[0]]
        for library, top_level in frozen.host_libraries.items():
            cells = store.environment(top_level).cells.items()
            places += [(f"({' '.join(library)}) {key}", cell.value) for key, cell in cells]
        places += variables
        for name, value in places:
            if isinstance(value, Handle | HostProcedure) and name not in named:
                names.setdefault(id(value.target), name)
                named[name] = value.target
            elif type(value) is HashTable and value not in seen and len(name) < _MAX_NAME:
                seen.add(value)
                places += [
                    (f"{name} {entry.car}", entry.cdr)
                    for entry in value.entries.values()
                    if isinstance(entry.cdr, Handle | HostProcedure | HashTable)
                    and type(entry.car) in (String, Symbol, int)
                    and bit_size(entry.car) < _MAX_NAME
                ]
        frozen.names_of_objects = names, named
    return frozen.names_of_objects  # type: ignore[no-any-return]
