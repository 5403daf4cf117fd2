"""Names and libraries from other dialects of Lisp or from textbooks, and what to write instead."""

from scheme70.core.loading.bundled import public_libraries
from scheme70.core.loading.imports import LibraryName

_IMPORT = "write import, as in (import (srfi 1))"
_LIBRARY = "write define-library, and export the names"
_RECORD = "write define-record-type"
_GUARD = "write (guard (error (#t handler)) body)"
_MACRO = "write syntax-rules, er-macro-transformer or define-macro"
_LOOP = "write for-each, map, do or a named let"
_MATCH = "write cond or case"
_TABLE = "write make-hash-table, hash-table-ref and hash-table-set!"
_TEST = "write (import (srfi 64)), and then test-equal or test-assert"
_TRACE = "write ,trace NAME in the REPL"
_PRINT = "write display, and then (newline)"
_ARGUMENTS = "write (define (f a . rest) ...) or case-lambda"
_THREADS = "there are no threads, but (sicp) has parallel-execute"

#: By dialect: some names, with spaces between them, and what does their job here.
_NAMES = {
    "Racket": {
        "require": 'write (import (srfi 1)) or (load "file"), or #%require under #lang sicp',
        "provide": "write #%provide under #lang sicp, or define-library",
        "module module* module+": (
            "use it at the top level of a file that starts with #lang sicp, or write define-library"
        ),
        "struct define-struct": _RECORD,
        "with-handlers": _GUARD,
        "for for* for/list for*/list for/fold for/vector in-range in-list": _LOOP,
        "match match-let match-lambda match-define": _MATCH,
        "make-hash make-hasheq hash-ref hash-set! hash-has-key?": _TABLE,
        "check-equal? check-eq? check-true check-false check-= check-expect check-exn": _TEST,
        "displayln println writeln": _PRINT,
        "trace-define": _TRACE,
        "pi": "write (acos -1)",
        "define-syntax-rule": "write define-syntax with syntax-rules",
        "λ": "write lambda",
        "null empty": "write '()",
        "empty?": "write null?",
        "rest mcdr": "write cdr",
        "mcar": "write car",
        "mcons": "write cons, since every pair can be changed",
        "set-mcar! set-mcdr!": "write set-car! or set-cdr!",
        "foldl": "write fold",
        "foldr": "write fold-right",
        "andmap": "write every",
        "ormap": "write any",
        "range build-list": "write iota or list-tabulate",
        "sqr": "write square",
        "void": "write (if #f #f)",
        "local": "write (let () (define ...) body)",
        "let/cc let/ec": "write (call/cc (lambda (k) ...))",
        "stream-cons": "write cons-stream, from (sicp)",
        "current-inexact-milliseconds current-milliseconds": "write (current-jiffy)",
        "thread thread-wait make-semaphore": _THREADS,
    },
    "Guile": {
        "use-modules": _IMPORT,
        "define-module define-public": _LIBRARY,
        "define* lambda*": _ARGUMENTS,
        "catch throw": _GUARD + " and raise",
        "add-to-load-path load-from-path": "write (load FILE), or name the folder with -L",
    },
    "Chicken": {"require-extension require-library": _IMPORT},
    "Chicken and Gauche": {"use": _IMPORT, "print": _PRINT},
    "Gauche": {"select-module": _LIBRARY, "let1": "write let", "dotimes dolist": _LOOP},
    "R6RS": {
        "library": _LIBRARY,
        "syntax-case with-syntax datum->syntax": _MACRO,
        "make-eq-hashtable make-eqv-hashtable make-hashtable hashtable-ref hashtable-set!": _TABLE,
        "div": "write floor-quotient",
        "mod": "write modulo",
        "assertion-violation": "write error",
    },
    "MIT Scheme": {
        "load-option": "leave it out, since what there is of that needs no loading",
        "declare": "leave it out, since the compiler needs no advice",
        "define-integrable": "write define",
        "default-object?": _ARGUMENTS,
        "sc-macro-transformer rsc-macro-transformer": _MACRO,
        "define-structure": _RECORD,
        "trace untrace trace-entry": _TRACE,
        "make-graphics-device graphics-draw-line": "write (import (sicp pict))",
        "create-thread make-thread-mutex": _THREADS,
    },
    "Common Lisp": {
        "defun": "write (define (name parameter ...) body)",
        "defvar defparameter": "write define",
        "defmacro": "write define-macro",
        "setq setf": "write set!",
        "progn": "write begin",
        "mapcar": "write map",
        "funcall": "leave it out, as in (f x)",
        "princ terpri": _PRINT,
    },
    "Clojure": {"defn": "write (define (name parameter ...) body)", "fn": "write lambda"},
    "languages such as C and Python": {
        "==": "write = for numbers, and equal? for anything",
        "!=": "write (not (= a b))",
        "&&": "write and",
        "%": "write remainder or modulo",
        "^ ** pow": "write expt",
        "len": "write length or string-length",
        "def function": "write (define (name parameter ...) body)",
        "return": "leave it out, since a body's last expression gives its value",
        "then elif": "write (if test consequent alternative) or cond",
        "while": _LOOP,
    },
}

#: By the first word of a library's name.
_LIBRARIES = {
    "rnrs": "R6RS",
    "chezscheme": "Chez Scheme",
    "chicken": "Chicken",
    "chibi": "Chibi Scheme",
    "gambit": "Gambit",
    "gauche": "Gauche",
    "guile": "Guile",
    "ice-9": "Guile",
    "kawa": "Kawa",
    "mit": "MIT Scheme",
    "racket": "Racket",
}

#: By the section of SICP that defines them.
_SICP = {
    "1.1.7": "average",
    "1.2.4": "fast-expt",
    "1.2.6": "prime? smallest-divisor expmod fast-prime?",
    "1.3.3": "fixed-point",
    "1.3.4": "average-damp newtons-method",
    "2.1.1": "make-rat numer denom",
    "2.1.4": "make-interval add-interval mul-interval",
    "2.2.3": "accumulate enumerate-interval flatmap",
    "2.3.2": "variable? same-variable? make-sum make-product",
    "2.3.4": "make-leaf make-code-tree make-leaf-set",
    "2.4.2": "attach-tag type-tag contents",
    "2.4.3": "apply-generic",
    "3.3.2": "make-queue insert-queue! delete-queue!",
    "3.3.3": "make-table",
    "3.3.4": "make-wire make-agenda add-action! after-delay",
    "3.3.5": "make-connector",
    "3.5.1": "display-stream display-line stream-enumerate-interval",
    "3.5.2": "integers integers-starting-from ones add-streams scale-stream",
    "3.5.3": "interleave",
    "4.1.2": "tagged-list? self-evaluating?",
    "4.1.3": "extend-environment lookup-variable-value",
    "4.1.4": "setup-environment the-global-environment",
    "4.3.1": "an-element-of an-integer-starting-from",
    "5.2.1": "make-machine",
}
#: The words of the languages that SICP implements, which mean nothing to Scheme itself.
_LANGUAGES = {
    "rule assert!": "query language: type it to that evaluator, after (query-driver-loop)",
    "controller assign": "register machines: quote the instructions, and give them to make-machine",
}


def foreign_name(name: str) -> str | None:
    for dialect, entries in _NAMES.items():
        for names, advice in entries.items():
            if name in names.split():
                return f"{name} is from {dialect}; here, {advice}"
    return None


def foreign_library(name: LibraryName) -> str | None:
    if dialect := _LIBRARIES.get(name[0]):
        instead = "write (import (scheme base) (scheme write)), or no import at all"
        return f"that library is from {dialect}; here, {instead}"
    if name[0] == "srfi" and name[1:]:
        number = name[1].removeprefix(":").removeprefix("srfi-")
        if number != name[1]:
            dialect = "R6RS" if name[1][0] == ":" else "Guile"
            return f"that spelling is from {dialect}; here, write (srfi {number[:10]})"
        bundled = [each.name[1] for each in public_libraries() if each.name[0] == "srfi"]
        numbers = ", ".join(sorted(bundled, key=int))
        return (
            f"the bundled SRFIs are {numbers}; for another, name its folder with -L or library_path"
        )
    return None


def foreign_collection(name: str) -> str:
    """Return advice about one of Racket's collections that cannot be required."""
    if name.startswith("rackunit"):
        return _TEST
    if name == "racket/trace":
        return _TRACE
    return "#%require takes a file, sicp-pict, a SRFI, or the common names of racket/base"


def textbook_name(name: str, *, uses_sicp: bool) -> str | None:
    if name == "atom?":
        return "The Little Schemer defines it: (define (atom? x) (not (or (pair? x) (null? x))))"
    if not uses_sicp:
        return None
    for section, names in _SICP.items():
        if name in names.split():
            return f"SICP defines {name} in section {section}: copy or load that definition"
    for names, advice in _LANGUAGES.items():
        if name in names.split():
            return f"{name} is a word of SICP's {advice}"
    return None
