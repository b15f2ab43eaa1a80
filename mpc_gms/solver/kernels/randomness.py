"""Random streams that belong to a particle, not to a thread, so that threads change nothing."""

import numpy as np
from numpy.typing import NDArray

from mpc_gms.solver.kernels.jit import inner

Stream = NDArray[np.uint64]


def new_stream(seed: int, *identity: int) -> Stream:
    """A stream that depends on the seed and these numbers alone."""
    # Sixteen words, so that no two streams share a cache line.
    words = np.random.SeedSequence([seed % 2**64, *identity]).generate_state(16, np.uint64)
    return words.astype(np.uint64)


@inner
def _next_word(stream: Stream) -> np.uint64:
    """SplitMix64 (Steele, Lea and Flood, 2014)."""
    word: np.uint64 = stream[0] + np.uint64(0x9E3779B97F4A7C15)
    stream[0] = word
    word = (word ^ (word >> np.uint64(30))) * np.uint64(0xBF58476D1CE4E5B9)
    word = (word ^ (word >> np.uint64(27))) * np.uint64(0x94D049BB133111EB)
    return word ^ (word >> np.uint64(31))


@inner
def uniform(stream: Stream) -> float:
    """Above 0 and below 1."""
    return (float(np.int64(_next_word(stream) >> np.uint64(12))) + 0.5) * 2.0**-52


@inner
def below(stream: Stream, count: int) -> int:
    """An integer from 0 to count - 1."""
    return int(np.int64(_next_word(stream) >> np.uint64(33)) * count >> 31)


@inner
def random_bits(stream: Stream) -> int:
    """63 of them, to be cut into several small draws."""
    return int(np.int64(_next_word(stream) >> np.uint64(1)))
