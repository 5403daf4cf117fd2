"""What keeps the programs that were written for an earlier release working.

The standard library gains names and libraries from release to release, and a program may already
have had one of its own by the same name. The program's must go on winning. The only exceptions are
listed here: they were there from the first release, so programs rely on ours.
"""

#: Programs get these unasked, or nearly, and they gain names. So importing one leaves alone the
#: names that a program has, and their keywords give way to its procedures: see `Provisional`.
GROWING_LIBRARIES = (("sicp",), ("sicp", "pict"), ("scheme70", "everyday"))

#: The keywords of those libraries that never give way.
FIRST_KEYWORDS = ("import", "define-library", "cons-stream")

#: A program's own file never replaces one of these, or a library that it sees with no import.
FIRST_LIBRARIES = {
    *[("srfi", str(number)) for number in (1, 2, 6, 8, 9, 11, 16, 23, 26, 27, 28, 39, 95)],
    *[("sicp",), ("scheme70", "python")],
}
