"""Seeded damage to a file's bytes, for testing that readers fail only in their own words."""

import random


def mutations(data, count, seed=0):
    """Copies with a few bytes changed, and stretches cut out, repeated or cut off."""
    chance = random.Random(seed)
    for _copy in range(count):
        damaged = bytearray(data)
        for _fault in range(chance.randint(1, 3)):
            start = chance.randrange(len(damaged))
            end = start + chance.choice((1, 2, 8, 60, 300, len(data)))
            stretch = damaged[start:end]
            if chance.random() < 0.5:
                damaged[start] = chance.choice((chance.choice(data), chance.randrange(256)))
            else:
                damaged[start:end] = chance.choice((stretch[:1], stretch * 2))
        yield bytes(damaged)
