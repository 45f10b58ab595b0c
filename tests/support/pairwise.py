"""A few rows in which every two values meet."""

import random
from itertools import combinations, product

_DRAWS = 300


def pairs_in(row):
    return set(combinations(row.items(), 2))


def covering_rows(values, is_possible, seed):
    """Possible rows that hold every pair that they can, and an impossible row for each other."""
    rng = random.Random(seed)
    columns = [[(name, value) for value in each] for name, each in values.items()]
    pairs = [pair for two in combinations(columns, 2) for pair in product(*two)]
    unmet, rows = set(pairs), []
    for pair in rng.sample(pairs, len(pairs)):
        if pair in unmet:
            drawn = [dict(map(rng.choice, columns)) | dict(pair) for _ in range(_DRAWS)]
            possible = list(filter(is_possible, drawn))
            rows.append(max(possible or drawn, key=lambda row: len(pairs_in(row) & unmet)))
            unmet -= pairs_in(rows[-1]) if possible else {pair}
    return rows
