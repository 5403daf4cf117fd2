"""Times the programs on scheme70 and on whichever peers are installed, and prints ratios.

python -m benchmarks.run [--rounds N] [--against CHECKOUT] [--without PEER ...] [PROGRAM ...]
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
from pathlib import Path
from statistics import geometric_mean, median_low
from typing import NamedTuple

from benchmarks import plain

HERE = Path(__file__).parent
PATIENCE_SECONDS = 90
# A job is left out of later rounds once it has had this long.
ENOUGH_SECONDS = 8
scheme70 = [sys.executable, "-m", "scheme70"]


LIMITS = ["--max-steps", "1000G", "--timeout", "1000", "--max-allocation", "1000G"]
#: Each command is given a program's file.
RUNNERS = {
    "default": scheme70,
    "walker": [*scheme70, "--no-compile"],
    "limited": [*scheme70, *LIMITS],
    "guile": ["guile", "--no-auto-compile"],
    "mit": ["mit-scheme", "--quiet", "--no-init-file", "--load"],
    "python": [sys.executable, str(HERE / "plain.py")],
}
#: The two runners in each column's ratio. "Theirs" is the checkout that `--against` names.
RATIOS = [
    *[("default", peer) for peer in ("guile", "mit", "python", "their default")],
    *[("walker", "guile"), ("walker", "their walker"), ("limited", "default")],
]
#: A program is made long by repeating a part of its text.
REPEATED = re.compile(r"^;; repeat: (\d+)\n(.*?)^;; end\n", re.MULTILINE | re.DOTALL)


class Result(NamedTuple):
    seconds: float
    megabytes: float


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
    (folder / "sort.scm").write_text("(display (sort '(3 1 2) <))")
    jobs = {("start", "scheme70"): ([*scheme70, folder / "sort.scm"], "(1 2 3)")}
    jobs["start", "lark"] = ([sys.executable, "-c", "import lark"],)
    for path in paths:
        text, file = path.read_text(), folder / path.name
        file.write_text(REPEATED.sub(lambda match: match.group(2) * int(match.group(1)), text))
        for name, command in runners.items():
            if name == "python":
                arguments = [path.stem, REPEATED.search(text).group(1)]
            else:
                arguments = [file, "--eval", "(exit)"] if name == "mit" else [file]
            if name != "python" or path.stem in plain.PROGRAMS:
                jobs[path.stem, name] = [*command, *arguments], expected_output(text)
    return jobs


def print_table(programs, results):
    def ratio(program, ours, theirs):
        a, b = results.get((program, ours)), results.get((program, theirs))
        return a and b and a.seconds / b.seconds

    pairs = [pair for pair in RATIOS if any(ratio(program, *pair) for program in programs)]
    print("\n| Program | Seconds | Peak MB |", *(f"{a} / {b} |" for a, b in pairs))
    print("| --- " * (3 + len(pairs)) + "|")
    for program in programs:
        if not (own := results[program, "default"]):
            sys.exit(f"{program} did not print what it should")
        cells = [f"{own.seconds:.2f}", f"{own.megabytes:.0f}"]
        for ours, theirs in pairs:
            value = ratio(program, ours, theirs)
            cells.append(
                f"{value:.2f}" if value else "fails" if (program, theirs) in results else ""
            )
        print(f"| {program} |", " | ".join(cells), "|")
    columns = [[r for program in programs if (r := ratio(program, *pair))] for pair in pairs]
    print("| **geometric mean** | | |", *(f"**{geometric_mean(each):.2f}** |" for each in columns))


def chosen_runners(options):
    runners = dict(RUNNERS)
    if options.against:
        theirs = ["env", f"PYTHONPATH={options.against}", sys.executable, "-P", "-m", "scheme70"]
        runners["their default"] = theirs
        if "walker" not in options.without:
            runners["their walker"] = [*theirs, "--no-compile"]
    return {
        name: command
        for name, command in runners.items()
        if shutil.which(command[0]) and name not in options.without
    }


def main():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("programs", nargs="*")
    parser.add_argument("--rounds", type=int, default=15)
    parser.add_argument("--against", metavar="CHECKOUT", help="another version, to compare with")
    parser.add_argument("--without", nargs="*", default=[], choices=list(RUNNERS)[1:])
    options = parser.parse_args()
    groups = [
        [
            path
            for path in sorted(folder.glob("*.scm"))
            if path.stem in (options.programs or [path.stem])
        ]
        for folder in (HERE / "programs", HERE / "shapes")
    ]
    # An installed package has its bytecode ready, and a checkout may not.
    for checkout in filter(None, [HERE.parent, options.against]):
        compileall.compile_dir(Path(checkout, "scheme70"), quiet=1)
    with tempfile.TemporaryDirectory() as folder:
        jobs = jobs_for([*groups[0], *groups[1]], chosen_runners(options), Path(folder))
        results = typical(options.rounds, jobs)
    print(f"Python {platform.python_version()} on {platform.machine()}, whole processes")
    for paths in filter(None, groups):
        print_table([path.stem for path in paths], results)
    ours, lark = results["start", "scheme70"].seconds, results["start", "lark"].seconds
    print(f"\nA script that sorts a list takes {ours:.3f} s: {ours / lark:.2f} of importing lark")


if __name__ == "__main__":
    main()
