"""Writes random Scheme programs that always end, for checking that the modes agree.

A program defines procedures that may call only earlier ones, then runs them many times with
changing arguments, redefining things in between. It prints all that happens, errors included.
"""

import random

_PRELUDE = """
(define-record-type cell (make-cell a b) cell? (a cell-a set-cell-a!) (b cell-b))
(define g0 1) (define g1 2.5) (define v (vector 1 2 3)) (define c (make-cell 1 2))
(define p (make-parameter 0))
(define saved #f) (define jumps 0)
(define (note x) (write x) (display " ") x)
(define (deep n x) (if (= n 0) x (values (deep (1- n) x))))
(define (head x) (car x))
(define (put! x) (vector-set! v 1 x))
(define (clamp x) (cond ((not (real? x)) x) ((< -1000000 x 1000000) x) (else 7)))
(define (attempt thunk)
  (guard (e ((error-object? e) (note (cons (error-object-message e) (error-object-irritants e))))
            (else (note (list 'raised e))))
    (note (thunk))))
"""
_ODD_VALUES = ["1.5", "-0.0", "1/2", "#f", "#t", "'a", "'()", "'(1 2)", '"s"', "#\\a", "+nan.0"]
_ODD_VALUES += ["4611686018427387904", "+inf.0", "1+2i"]
_UNARY = "- abs 1+ not zero? odd? car head list null? pair? number? note put! exact->inexact"
_BINARY = "+ + + - - * < = > max quotient modulo / eq? eqv? equal? cons"
_REDEFINITIONS = [
    "(define (head x) 5)",
    "(define (abs x) (note 'abs) x)",
    "(set! max min)",
    "(define - +)",
    "(define g1 3)",
    "(define v (vector 4 5.0 6))",
    "(define (not x) x)",
    "(define (cell-a x) 9)",
]


def program(seed):
    return _Writer(random.Random(seed)).program()


class _Writer:
    def __init__(self, chance):
        self.chance, self.names, self.procedures = chance, 0, []
        self.oddness = chance.choice([0, 0.02, 0.1])

    def program(self):
        forms = [_PRELUDE]
        for index in range(4):
            forms.append(f"(define (f{index} a b) {self.expression(['a', 'b'], 4)})")
            self.procedures.append(f"f{index}")
        for _ in range(3):
            for name in self.procedures:
                call = f"({name} (- i 1) {self.atom(['i'])})"
                forms.append(f"(do ((i 0 (1+ i))) ((>= i 3)) (attempt (lambda () {call})))")
            forms.append("(if (and saved (< jumps 3)) (begin (set! jumps (1+ jumps)) (saved 3)))")
            forms.append(self.chance.choice(_REDEFINITIONS))
        return "\n".join([*forms, "(note (f3 1 2))"])

    def fresh(self):
        self.names += 1
        return f"x{self.names}"

    def atom(self, scope):
        if self.chance.random() < self.oddness:
            return self.chance.choice(_ODD_VALUES)
        return self.chance.choice([*scope, *scope, "g0", "g1", str(self.chance.randint(-2, 4))])

    def test(self, scope, size):
        pick = self.chance.randrange(6 if size > 0 else 3)
        if pick < 2:
            return f"(< {self.expression(scope, size - 1)} {self.atom(scope)})"
        if pick == 2:
            return self.expression(scope, size - 1)
        if pick == 3:
            return f"(not {self.test(scope, size - 1)})"
        keyword = self.chance.choice(["and", "or"])
        return f"({keyword} {self.test(scope, size - 1)} {self.test(scope, size - 1)})"

    def expression(self, scope, size):
        choose = self.chance.choice
        if size <= 0:
            return self.atom(scope)
        x, y, i = self.fresh(), self.fresh(), self.fresh()

        def part(*more):
            return self.expression([*scope, *more], size - self.chance.randint(1, 2))

        def test(*more):
            return self.test([*scope, *more], size - 1)

        callee = choose(self.procedures or ["+"])
        operators = _BINARY.split()[: None if self.oddness else 6]
        shapes = [
            *[lambda: f"({choose(operators)} {part()} {part()})"] * 5,
            lambda: f"({choose(_UNARY.split()[: None if self.oddness else 3])} {part()})",
            lambda: f"(+ {part()} {part()} {part()})",
            *[lambda: f"(if {test()} {part()} {part()})"] * 3,
            lambda: f"(or (and {test()} {part()}) {part()})",
            lambda: f"(case {part()} ((0 1) {part()}) ((a b c) 1) (else {part()}))",
            lambda: f"(let (({x} {part()}) ({y} {part()})) {part(x, y)})",
            lambda: f"(begin (set! {choose([*scope, 'g0'])} (clamp {part()})) {part()})",
            lambda: f"(begin (note {part()}) {part()})",
            lambda: f"(begin (put! (clamp {part()})) (vector-ref v {choose('0113')}))",
            lambda: f"(begin (set-cell-a! c (clamp {part()})) (+ (cell-a c) {part()}))",
            lambda: f"(head (cons {part()} {part()}))",
            lambda: f"(clamp ({callee} {part()} {part()}))",
            lambda: f"(apply + (map (lambda ({x}) {part(x)}) (list {part()} 2)))",
            lambda: f"(let () (define ({y} {x}) {part(x)}) (- ({y} {part()}) ({y} 1)))",
            lambda: f"((lambda ({x} . {y}) (+ (length {y}) {part(x)})) {part()} 1)",
            lambda: f"(deep {choose([3, 40, 900])} {part()})",
            lambda: f"(call/cc (lambda (k) (+ {part()} (if {test()} (k {part()}) 1))))",
            lambda: f"(call/cc (lambda (k) (set! saved k) {part()}))",
            lambda: f"(dynamic-wind (lambda () (note 'in)) (lambda () {part()}) newline)",
            lambda: f"(guard (e ({test()} {part()})) (if {test()} (raise 1) {part()}))",
            lambda: f"(parameterize ((p {part()})) (+ {part()} (p)))",
            lambda: f"(let-values ((({x} {y}) (values {part()} {part()}))) {part(x, y)})",
            lambda: (
                f"(do (({i} 0 (1+ {i})) ({x} {part()} (clamp {part(x)})) ({y} 1 {x}))"
                f" ((>= {i} 2) {part(x, y)}))"
            ),
            lambda: (
                f"(let outer (({i} 0) ({x} {part()})) (let inner ((j 0) ({y} {x}))"
                f" (cond ((>= {i} 2) {part(x, y)}) ((>= j 1) (outer (1+ {i}) {y}))"
                f" ({test(x, y)} (inner (1+ j) (clamp {part(x, y)}))) (else {y}))))"
            ),
        ]
        return choose(shapes)()
