"""How hard the seeded searches for faults try. XLRISK_EFFORT=50 runs fifty times the cases."""

import os
import random

EFFORT = int(os.environ.get("XLRISK_EFFORT", "1"))


def draws(count):
    """A generator of random numbers for each case, with its seed."""
    return ((seed, random.Random(seed)) for seed in range(count * EFFORT))
