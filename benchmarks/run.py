"""Times the programs on scheme70 and on whichever peers are installed, and prints ratios.

python -m benchmarks.run [--rounds N] [--without PEER ...] [PROGRAM ...]
"""

import argparse
import compileall
import os
import platform
import re
import shutil
import subprocess
import sys
import tempfile
import threading
import time
from importlib.util import find_spec
from pathlib import Path
from statistics import geometric_mean, median_low
from typing import NamedTuple

from benchmarks import plain

HERE = Path(__file__).parent
PATIENCE_SECONDS = 40
# A job is left out of later rounds once it has had this long.
ENOUGH_SECONDS = 8
SCHEME70 = [sys.executable, "-m", "scheme70"]


class Runner(NamedTuple):
    command: list[str]
    installed: bool = True
    knows_r7rs: bool = False


RUNNERS = {
    "default": Runner(SCHEME70, knows_r7rs=True),
    "walker": Runner([*SCHEME70, "--no-compile"], knows_r7rs=True),
    "limited": Runner(
        [*SCHEME70, "--max-steps", "1000G", "--timeout", "1000", "--max-allocation", "1000G"],
        knows_r7rs=True,
    ),
    "guile": Runner(["guile", "--no-auto-compile"], bool(shutil.which("guile")), True),
    "scm": Runner(["scm", "-f"], bool(shutil.which("scm"))),
    "tinyscheme": Runner(["tinyscheme"], bool(shutil.which("tinyscheme"))),
    "calysto": Runner(
        [sys.executable, "-m", "calysto_scheme.scheme"], bool(find_spec("calysto_scheme"))
    ),
    "python": Runner([sys.executable, str(HERE / "plain.py")]),
}
#: The two runners in each column's ratio.
RATIOS = [
    *[("default", peer) for peer in ("guile", "python", "scm", "calysto")],
    *[("walker", "guile"), ("walker", "tinyscheme"), ("limited", "default")],
]


class Result(NamedTuple):
    seconds: float
    megabytes: float


def text_of(path):
    """Return a program, with any part that is marked for it repeated."""
    marked = re.compile(r"^;; repeat: (\d+)\n(.*?)^;; end\n", re.MULTILINE | re.DOTALL)
    return marked.sub(lambda match: match.group(2) * int(match.group(1)), path.read_text())


def expected_output(text):
    return re.search(r";; expect: (.*)", text).group(1)


def measure(command, expected="", stdin=subprocess.DEVNULL):
    """Return what a process took, or None if it failed to print what it should."""
    with tempfile.TemporaryFile() as output:
        start = time.perf_counter()
        process = subprocess.Popen(command, stdin=stdin, stdout=output, stderr=subprocess.DEVNULL)
        timer = threading.Timer(PATIENCE_SECONDS, process.kill)
        timer.start()
        _, status, usage = os.wait4(process.pid, 0)
        seconds = time.perf_counter() - start
        timer.cancel()
        process.returncode = status
        output.seek(0)
        last_line = output.read().decode(errors="replace").strip().rpartition("\n")[2]
        if status or (expected and last_line != expected):
            return None
    return Result(seconds, usage.ru_maxrss / (2**20 if sys.platform == "darwin" else 2**10))


def typical(rounds, jobs, enough=ENOUGH_SECONDS):
    """Run every job in each round, so that a slow spell of the machine falls on all alike.

    This gives medians. The best time would favour short jobs, which can fit within a fast spell.
    """
    results = {key: [] for key in jobs}
    for _ in range(rounds):
        for key, job in jobs.items():
            if all(results[key]) and sum(each.seconds for each in results[key]) < enough:
                results[key].append(measure(*job))
    return {key: median_low(each) if all(each) else None for key, each in results.items()}


def jobs_for(paths, runners, folder):
    (folder / "empty.scm").write_text("1\n")
    jobs = {("empty", name): ([*RUNNERS[name].command, folder / "empty.scm"],) for name in runners}
    jobs["start", "scheme70"] = [*SCHEME70, "-e", "1"], "1"
    jobs["start", "lark"] = ([sys.executable, "-c", "import lark"],)
    for path in paths:
        (folder / path.name).write_text(text := text_of(path))
        for name in runners:
            command, _, knows_r7rs = RUNNERS[name]
            target = path.stem if name == "python" else folder / path.name
            if (
                path.stem in plain.PROGRAMS
                if name == "python"
                else knows_r7rs or "(import" not in text
            ):
                jobs[path.stem, name] = [*command, target], expected_output(text)
    return jobs


def print_table(programs, results, runners):
    def seconds(program, runner, whole=False):
        result, start_up = results.get((program, runner)), results["empty", runner]
        return result and result.seconds - (0 if whole else start_up.seconds)

    def ratio(program, ours, theirs):
        # Calysto Scheme is compared by the whole process, as its start-up is much of its time.
        a, b = (seconds(program, each, whole=theirs == "calysto") for each in (ours, theirs))
        return a and b and a / b

    pairs = [pair for pair in RATIOS if set(pair) <= set(runners)]
    pairs = [pair for pair in pairs if any(ratio(program, *pair) for program in programs)]
    print("\n| Program | Seconds | Peak MB |", *(f"{a} / {b} |" for a, b in pairs))
    print("| --- " * (3 + len(pairs)) + "|")
    for program in programs:
        if not results[program, "default"]:
            sys.exit(f"{program} did not print what it should")
        cells = [
            f"{seconds(program, 'default'):.3f}",
            f"{results[program, 'default'].megabytes:.0f}",
        ]
        for ours, theirs in pairs:
            value = ratio(program, ours, theirs)
            cells.append(
                f"{value:.2f}" if value else "fails" if (program, theirs) in results else ""
            )
        print(f"| {program} |", " | ".join(cells), "|")
    columns = [[r for program in programs if (r := ratio(program, *pair))] for pair in pairs]
    print("| **geometric mean** | | |", *(f"**{geometric_mean(each):.2f}** |" for each in columns))


def main():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("programs", nargs="*")
    parser.add_argument("--rounds", type=int, default=15)
    parser.add_argument("--without", nargs="*", default=[], choices=list(RUNNERS)[1:])
    options = parser.parse_args()
    runners = [name for name in RUNNERS if RUNNERS[name].installed and name not in options.without]
    groups = [
        [
            path
            for path in sorted(folder.glob("*.scm"))
            if path.stem in (options.programs or [path.stem])
        ]
        for folder in (HERE / "programs", HERE / "shapes")
    ]
    # An installed package has its bytecode ready, and a checkout may not.
    compileall.compile_dir(HERE.parent / "scheme70", quiet=1)
    with tempfile.TemporaryDirectory() as folder:
        results = typical(options.rounds, jobs_for([*groups[0], *groups[1]], runners, Path(folder)))
    print(f"Python {platform.python_version()} on {platform.machine()}, median of {options.rounds}")
    for paths in filter(None, groups):
        print_table([path.stem for path in paths], results, runners)
    ours, lark = results["start", "scheme70"].seconds, results["start", "lark"].seconds
    print(f"\nscheme70 -e 1 takes {ours:.3f} s, {ours / lark:.2f} times as long as importing lark")


if __name__ == "__main__":
    main()
