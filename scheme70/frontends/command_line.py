"""The scheme70 command."""

import os
import sys
from collections.abc import Sequence
from typing import Any

from scheme70 import optional
from scheme70.core.ports.decoding import decode_source
from scheme70.embedding.interpreter import Interpreter
from scheme70.errors import Exit, FileError, SchemeError
from scheme70.frontends.console import Console
from scheme70.frontends.flags import Flags, flags_in
from scheme70.frontends.workbench.session import Session
from scheme70.limits import Limits

_INTERRUPTED = 130


def _session(options: Flags, console: Any, wants_repl: bool) -> Session:
    trusted = not options.sandbox
    script = options.script[0] if options.script else "-"
    interpreter = Interpreter(
        limits=Limits(
            steps=options.max_steps,
            seconds=options.timeout,
            allocation=options.max_allocation,
            depth=options.max_depth,
        ),
        files=trusted,
        process=trusted,
        python=trusted,
        stdin=console.input,
        stdout=console,
        library_path=options.folders + ([os.curdir] if trusted and script == "-" else []),
        fold_case=not options.no_fold_case,
        trap=options.trap,
        compile=not options.no_compile,
        encoding=options.encoding,
    )
    session = Session(interpreter, console, may_debug=wants_repl or options.debug)
    session.state.command_line = list(map(_as_utf8, options.script or ["scheme70"]))
    if options.sicp:
        optional.require("modules").use_books_dialect(session.state)
    return session


def _as_utf8(argument: str) -> str:
    return os.fsencode(argument).decode("utf-8", "surrogateescape")


def _run_steps(options: Flags, session: Session, console: Console) -> None:
    for flag, text in options.steps:
        if flag == "-e":
            session.run_text(_as_utf8(text), "<expression>", shows_result=True)
        else:
            session.run_file(text)
    if options.check:
        for name in options.script:
            session.attempt(_check, name, options, session, console)
    elif options.script[:1] == ["-"]:
        session.run_text(_standard_input(options, console), "<stdin>")
    elif options.script:
        session.run_file(options.script[0])


def _debug_steps(options: Flags, session: Session, console: Console) -> None:
    from scheme70.frontends.workbench.commands import stops_of

    stops_of(session).debug(lambda: _run_steps(options, session, console))


def _standard_input(options: Flags, console: Console) -> str:
    return decode_source(console.read_to_end(), "<stdin>", options.encoding)


def _check(name: str, options: Flags, session: Session, console: Console) -> None:
    source = ("<stdin>", _standard_input(options, console)) if name == "-" else (name,)
    for finding in optional.require("check").check(session.engine, *source):
        session.report(finding)


def _front_end(session: Session, console: Console) -> Any:
    # prompt_toolkit takes as long to import as all the rest, so only a terminal pays for it.
    if os.isatty(0):
        from scheme70.frontends.repl.terminal import Terminal

        return Terminal(session, console)
    from scheme70.frontends.repl.piped import Pipe

    return Pipe(session)


def _run(options: Flags, console: Console) -> int:
    has_work = options.script or any(flag == "-e" for flag, _ in options.steps)
    wants_repl = options.interactive or not has_work
    session = _session(options, console, wants_repl)
    front_end = _front_end(session, console) if options.debug else None
    try:
        session.attempt(_debug_steps if options.debug else _run_steps, options, session, console)
    except KeyboardInterrupt:
        if not options.interactive:
            session.state.flush_files()
            raise
    if wants_repl:
        (front_end or _front_end(session, console)).run()
    return int(session.failed and not (wants_repl and os.isatty(0)))


def _system_error(failure: OSError) -> SchemeError:
    """Describe a refusal by the system that nothing nearer to it has explained."""
    name = failure.filename
    subject = "the system reports" if name is None else f'cannot use "{name}"'
    return FileError(f"{subject}: {(failure.strerror or str(failure)).lower()}")


def main(arguments: Sequence[str] | None = None) -> int:
    """Run the command, and return its exit status."""
    options = flags_in(list(sys.argv[1:] if arguments is None else arguments))
    console = Console()
    status = 0
    try:
        try:
            status = _run(options, console)
        except Exit as exit:
            status = exit.status
        except KeyboardInterrupt:
            status = _INTERRUPTED
        console.flush()
        return status
    except Exit as closed_pipe:
        status = closed_pipe.status
    except (SchemeError, OSError) as failure:
        console.complain(failure if isinstance(failure, SchemeError) else _system_error(failure))
        status = status or 1
    except KeyboardInterrupt:
        status = _INTERRUPTED
    console.abandon_output()
    return status
