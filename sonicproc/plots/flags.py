"""Quality bits in words."""

import numpy as np

from sonicproc.model import Array, FlagSet
from sonicproc.steps.flags import MEANINGS


def flag_counts(bits: Array | int, flag_set: FlagSet = "pick") -> dict[str, int]:
    """How many of `bits` have each flag, by its name. Flags that none has are left out."""
    counts = {meaning.name: np.count_nonzero(bits & int(bit)) for bit, meaning in MEANINGS[flag_set].items()}
    return {name: int(count) for name, count in counts.items() if count}
