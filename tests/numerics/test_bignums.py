"""The quick methods for long integers agree with Python's slow ones."""

import math
from itertools import product
from random import Random

import pytest

from scheme70.numerics import bignums

RANDOM = Random(70)
LONG = [RANDOM.getrandbits(bits) for bits in (9_000, 20_000, 31_000, 70_000)] + [2**10_000]


def test_division_and_common_divisors():
    # One less than a multiple is where a guess from the leading bits is too high.
    near_multiples = [LONG[0] * LONG[1] + offset for offset in (-1, 0)]
    for n, d in product(LONG + near_multiples, LONG):
        assert bignums.greatest_common_divisor(n, d) == math.gcd(n, d)
        for a, b in product((n, -n), (d, -d)):
            assert bignums.floor_divide(a, b) == divmod(a, b)


@pytest.mark.parametrize("degree", [2, 3, 7])
def test_roots(degree):
    for root in 5, 10**11, 10**40, 2**900, LONG[0]:
        found = [bignums.integer_root(root**degree + offset, degree) for offset in (-1, 0, 1)]
        assert found == [root - 1, root, root]
