"""The cascade of fuzzy inferences that makes one status of eight indices (paper VI, section III).

Rules fire by the product of their memberships, and their sets are added. With minimum and maximum
a worse index could give a better status, and the status is there to rank cases.
"""

from collections.abc import Callable, Mapping, Sequence
from itertools import product
from math import prod

THREE_TERMS = ("LOW", "MEDIUM", "HIGH")
FIVE_TERMS = ("LOW", "MEDIUM-LOW", "MEDIUM", "MEDIUM-HIGH", "HIGH")

# In Tables I and II the worst input decides.
STAGES = {
    "NRTASI": ("TEI", "EVI"),
    "ASI": ("AI", "PFI"),
    "VSI": ("DVI", "QSVI"),
    "FSI": ("MFDI", "LSI"),
    "RTSAI": ("ASI", "VSI", "FSI"),
}


def cascade(indices: Mapping[str, float | None]) -> dict[str, float | None]:
    """The indices, with each stage's output and NSI. A stage does without an input it lacks."""
    known = dict(indices)
    for stage, names in STAGES.items():
        inputs = [value for name in names if (value := known[name]) is not None]
        known[stage] = _infer(inputs, max, THREE_TERMS) if inputs else None
    slow, fast = known["NRTASI"], known["RTSAI"]
    if slow is None or fast is None:
        return known | {"NSI": fast}
    # In Table III the two inputs' ranks add up.
    return known | {"NSI": _infer([slow, fast], sum, FIVE_TERMS)}


def term(value: float) -> str:
    """The one of NSI's terms to which a value belongs most; of two, the worse."""
    return FIVE_TERMS[int(value * (len(FIVE_TERMS) - 1) + 0.5)]


def _infer(
    inputs: Sequence[float], rule: Callable[[Sequence[int]], int], terms: Sequence[str]
) -> float:
    """The centroid, stretched to 0..1. Unstretched, no cascade could end in LOW or HIGH."""
    strengths = [0.0] * len(terms)
    for ranks in product(range(len(THREE_TERMS)), repeat=len(inputs)):
        strengths[rule(ranks)] += prod(map(_membership, inputs, ranks))
    # The two outer sets are half triangles, with their centroids a third of the way in.
    last = len(terms) - 1
    areas = [0.5, *[1.0] * (last - 1), 0.5]
    centres = [1 / 3, *range(1, last), last - 1 / 3]
    masses = [strength * area for strength, area in zip(strengths, areas, strict=True)]
    centroid = sum(mass * at for mass, at in zip(masses, centres, strict=True)) / sum(masses)
    return min(max((centroid - centres[0]) / (centres[-1] - centres[0]), 0.0), 1.0)


def _membership(value: float, rank: int) -> float:
    """Triangles that peak at 0, 0.5 and 1."""
    return max(1 - abs(2 * value - rank), 0)
