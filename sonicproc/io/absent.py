"""How files say that a value is absent."""

import math
import re
import unicodedata
from collections import Counter
from collections.abc import Mapping

import numpy as np

from sonicproc.model import Array

NULL = -999.25
_NULL_NUMBERS = (NULL, -999.0, -9999.0, -9999.25, -999.99, -9999.99, -99999.0)
NULL_WORDS = re.compile(
    r"|[-*?.\u2013\u2014]+|\(?null\)?|[-+]?(nan|inf)|#?n/?a|n\.[ad]\.?|none|#\S+!|-?1\.#\w+", re.IGNORECASE
)
_WHOLE_NULL, _WHOLE_NULL_RUN = -999, 4


def without_nulls(values: Array) -> Array:
    """An ordinary log as floats, with NaN in place of the customary null values."""
    with np.errstate(invalid="ignore"):
        floats: Array = values.astype(np.float64)
    floats[~np.isfinite(floats)] = np.nan
    for null in _NULL_NUMBERS:
        floats[abs(floats - null) < 1e-3] = np.nan
    return floats


def _spelt_alike(words: Mapping[int, str]) -> dict[int, str]:
    """Names that differ only in case, width, spacing or a last full stop, each in its commonest spelling."""
    usual: dict[str, str] = {}
    spelling = {
        word: usual.setdefault(
            " ".join(unicodedata.normalize("NFKC", word).casefold().split()).rstrip("."), word
        )
        for word, _ in Counter(words.values()).most_common()
    }
    return {row: spelling[word] for row, word in words.items()}


def text_or_numbers(numbers: Array, words: Mapping[int, str]) -> Array:
    """A column with `words` in some rows, as text; but words among measurements are absent values.

    It holds measurements if most of it is numbers, or its words are too few in kind to be names of classes.
    """
    numbers, words = without_nulls(numbers), _spelt_alike(words)
    present, kinds = numbers[np.isfinite(numbers)], len(set(words.values()))
    measured = kinds == 1 or ((present % 1 > 0).any() and kinds <= len(np.unique(present)))
    if not words or len(present) > len(words) or (len(present) and measured):
        return numbers
    spelt = ["" if math.isnan(number) else f"{number:.12g}" for number in numbers.tolist()]
    return np.array([words.get(row, number) for row, number in enumerate(spelt)])


def absent_traces(samples: Array) -> Array:
    """Which traces (along the last axis) hold a null value. NaN is left for `Block.of` to find.

    Integers cannot hold -999.25, and signal does pass through -999, so there only a run of it counts.
    """
    run = samples == _WHOLE_NULL
    for _ in range(min(_WHOLE_NULL_RUN, run.shape[-1]) - 1):
        run = run[..., 1:] & run[..., :-1]
    absent: Array = run.any(axis=-1)
    if samples.dtype.kind == "f":
        absent |= ((samples == NULL) | (samples == -9999.25)).any(axis=-1)
    return absent
