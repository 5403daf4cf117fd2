"""Writes the reference page from the declarations: python docs/make_reference.py"""

from pathlib import Path

from scheme70.core.loading.bundled import default_imports, public_libraries
from scheme70.frontends.workbench.help import bundled_help

PAGE = Path(__file__).with_name("reference.md")
HEADING = """\
# Reference

Every procedure and form, under the first library that exports it. A name marked † needs its
library to be imported. `[x]` is optional, and `x ...` is any number. `docs/make_reference.py`
writes this page.
"""


def reference():
    lines, seen = [HEADING], set()
    for library in public_libraries():
        lines.append(f"## ({' '.join(library.name)})\n")
        entries = {name: (name, export.meaning()) for name, export in library.exports.items()}
        if new := [name for name in entries if entries[name] not in seen]:
            for name in new:
                usage, doc = bundled_help(name, library.exports[name])
                text = doc.replace("<", "&lt;") if doc.count("`") != 1 else doc.replace("`", "\\`")
                default = default_imports().get(name)
                is_default = default and default.meaning() is entries[name][1]
                lines.append(f"- `{usage}`{' †' * (not is_default)} {text}")
            lines.append("")
        if shared := [name for name in entries if entries[name] in seen]:
            lines.append(f"From above: `{' '.join(shared)}`\n")
        seen.update(entries.values())
    return "\n".join(lines)


if __name__ == "__main__":
    PAGE.write_text(reference(), "utf-8")
