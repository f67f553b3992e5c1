"""The sizes at which each family of systems is measured. One size alone can hide a cliff."""

from itertools import product

from measure import Case, case

# Those that the baseline has, by title.
HAND_ENCODED: dict[str, list[Case]] = {
    "floodset, clock, N = 16, T = 1 to 15": [
        case("floodset", "clock", "agreement", N=16, T=most) for most in range(1, 16)
    ],
    "muddy, clock, N = 25 to 45": [
        case("muddy", "clock", "first_yes", N=children) for children in range(25, 46, 5)
    ],
    "election, clock, N = 5, 6, STEPS = 8 to 16": [
        case("election", "clock", "never_too_low", N=nodes, STEPS=steps)
        for nodes, steps in product((5, 6), (8, 12, 16))
    ],
    "muddy, recall, N = 16 to 22": [
        case("muddy", "recall", "all_know_in_the_end", N=children) for children in range(16, 23, 2)
    ],
    "election, recall, N = 3, STEPS = 20 to 35": [
        case("election", "recall", "never_too_low", N=3, STEPS=steps) for steps in range(20, 36, 5)
    ],
    "election, recall, N = 4, 5, STEPS = 8, 10": [
        case("election", "recall", "never_too_low", N=nodes, STEPS=steps)
        for nodes, steps in product((4, 5), (8, 10))
    ],
}

SILENT_CHILDREN = (40, 60, 80, 100, 120)

# For each model: the params that vary, and their values.
RESEARCH: dict[str, tuple[tuple[str, ...], list[tuple[int, ...]]]] = {
    "waste": (("N", "T"), [(4, 1), (4, 2), (4, 3), (5, 1), (5, 2), (5, 3), (6, 2), (6, 3)]),
    "omissions": (("N", "T"), [(4, 1), (4, 2), (5, 1), (5, 2), (6, 1), (6, 2)]),
    "eventual": (("N", "T"), [(8, 2), (8, 6), (10, 5), (12, 3), (12, 6), (12, 10), (14, 7)]),
    "gossip": (("N", "CALLS"), [(4, 4), (4, 6), (4, 8), (5, 5), (5, 6), (5, 7)]),
    "sequence": (("L", "ROUNDS"), [(4, 12), (8, 24), (8, 64), (12, 40), (16, 64)]),
    "election": (("N", "STEPS"), [(6, 12), (7, 14), (8, 8), (8, 16)]),
    "receiving": (("N", "T"), [(4, 2), (8, 2), (8, 4), (12, 3), (12, 6)]),
    "byzantine": (("N", "T"), [(4, 1), (5, 1), (5, 2), (7, 1), (7, 2)]),
    "hands": (("N", "RANKS"), [(4, 6), (4, 13), (5, 8), (6, 8), (6, 13)]),
}
