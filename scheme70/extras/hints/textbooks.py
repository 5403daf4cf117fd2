"""Names that a textbook defines for itself, and that its readers then take for Scheme's own."""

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
