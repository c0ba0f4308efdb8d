"""Prints cases for arithmetic.rs, with the results of Python's own integers and fractions."""

import math
import random
import sys
from collections.abc import Iterator
from fractions import Fraction

if hasattr(sys, "set_int_max_str_digits"):
    sys.set_int_max_str_digits(0)

RANDOM = random.Random(0)
WORD = 1 << 64


def patterns(bits: int) -> Iterator[int]:
    """Numbers of so many bits: all ones, one bit, sparse words, mixed extremes, and random."""
    top = 1 << (bits - 1)
    yield from (2 * top - 1, top, top + (WORD**2 - 1) % top)
    for choices in ([0] * 8 + [1, WORD - 1], [0, 1, WORD // 2, WORD - 2, WORD - 1]):
        yield top + sum(RANDOM.choice(choices) << shift for shift in range(0, bits, 64)) % top
    yield top + RANDOM.getrandbits(bits) % top


def pick(bits: int) -> int:
    return RANDOM.choice(list(patterns(bits)))


def nearest(value: Fraction) -> float:
    try:
        return float(value)
    except OverflowError:
        return math.inf if value > 0 else -math.inf


def case(a: Fraction, b: Fraction) -> None:
    results = [a + b, a - b, a * b, a / b, math.floor(a / b), math.ceil(a / b), int(a < b)]
    print(a, b, *results, nearest(a / b))


# Where two machine words stop being enough.
EDGES = [1, 2, 31, 32, 33, 53, 54, 62, 63, 64, 65, 126, 127, 128, 129, 192]
for _ in range(6000):
    n = [pick(RANDOM.choice(EDGES)) * RANDOM.choice([1, -1]) for _ in range(5)]
    case(Fraction(n[0] * RANDOM.choice([0, 1, 1, 1, 1]), n[1]), Fraction(n[2], n[3]))
    case(Fraction(n[0], n[1] * n[4]), Fraction(n[2], RANDOM.choice([1, n[1]]) * n[4]))

# Where multiplication passes to Karatsuba and to Toom-3, and with factors of unequal length.
for words in (3, 16, 31, 32, 33, 63, 64, 65, 66, 128, 129, 255, 256, 257, 513):
    for x in patterns(64 * words):
        for other in (words, words // 2 + 1, 2 * words + 1):
            case(Fraction(x), Fraction(-pick(64 * other)))
        shared = pick(32 * words)
        case(Fraction(x, shared * pick(96)), Fraction(pick(64 * words), shared))

# Euclid's worst case, the ends of the floats, and a product in which a carry runs far.
low, high = 1, 1
for step in range(4000):
    low, high = high, low + high
    if step % 97 == 0:
        case(Fraction(high * pick(200)), Fraction(low))
for power in (*range(1020, 1027), *range(1070, 1080)):
    case(Fraction(pick(60)), Fraction(2 ** (power + 59)))
    case(Fraction(pick(60) << power), Fraction(2**60))
case(Fraction(WORD**4001 + WORD**2 - 1), Fraction((3 * WORD - 1) * WORD**4000))
case(Fraction(WORD**4100 - 1), Fraction(pick(64 * 4001)))
