"""Shows how time and memory grow with ten times the work.

python -m benchmarks.scaling
"""

import math
import tempfile
from pathlib import Path

from benchmarks.run import scheme70, typical

#: For each kind of work, the smaller size and a program for size `n`.
WORK = {
    "loop turns": (5_000_000, "(do ((i 0 (+ i 1))) ((= i n)))"),
    "tail calls": (
        300_000,
        "(define (a n) (if (> n 0) (b (- n 1)))) (define (b n) (apply a (list n))) (a n)",
    ),
    "depth": (190_000, "(define (f n) (if (= n 0) 0 (+ 1 (f (- n 1))))) (f n)"),
    "list length": (100_000, "(apply + (map - (reverse (append (iota n) '(1)))))"),
    "call/cc under a deep stack": (
        30_000,
        "(define (f n) (if (= n 0) 0 (+ (call/cc values*) (f (- n 1)) (call/cc values*))))"
        "(define (values* k) (k 1)) (f n)",
    ),
    "lines filtered": (
        100_000,
        '(with-input-from-file "{data}" (lambda () (do () ((eof-object? (read-line))))))',
    ),
    "data read": (
        10_000,
        '(with-input-from-file "{data}" (lambda () (do () ((eof-object? (read))))))',
    ),
    "program length": (2_000, '(load "{data}")'),
}


def main():
    with tempfile.TemporaryDirectory() as folder:
        jobs = {"empty": ([*scheme70, "-e", "(values)"],)}
        for name, (size, program) in WORK.items():
            for n in size, 10 * size:
                data = Path(folder, f"{n}.scm")
                if "{data}" in program:
                    with data.open("w") as file:
                        file.writelines(f"(define (f{i}) (list {i} 'x))\n" for i in range(n))
                text = f"(define n {n}) {program.format(data=data)} (values)"
                jobs[name, n] = ([*scheme70, "-e", text],)
        results = typical(5, jobs, enough=math.inf)
    print("| Ten times the | Time | Peak memory |\n| --- | --- | --- |")
    for name, (size, _) in WORK.items():
        small, large, start = (
            results[name, size],
            results[name, 10 * size],
            results["empty"].seconds,
        )
        time = (large.seconds - start) / (small.seconds - start)
        print(f"| {name} | {time:.1f} | {large.megabytes / small.megabytes:.1f} |")


if __name__ == "__main__":
    main()
