"""Sources of independent standard draws: a random generator, or scrambled Sobol points.

A source hands out one block at a time. Within a block, the same request gets the same draws.
"""

import hashlib
import math
from collections.abc import Sequence
from typing import Literal, NamedTuple

import numpy as np
from scipy import special

from labctl.uncertainty.correlations import Array

_SOBOL_BITS = 30


class Stream(NamedTuple):
    """One independent variable. A `stretch` is √(ν/χ²), which turns a normal one into t(ν)."""

    name: str
    kind: Literal["normal", "uniform", "stretch"]
    dof: float = math.inf


class RandomSource:
    """Draws from a random generator.

    Each stream is seeded by its name, so that no input's draws depend on what else is drawn.
    """

    def __init__(self, seed: int) -> None:
        self._seed = seed
        self._generators: dict[Stream, np.random.Generator] = {}

    def block(self, streams: Sequence[Stream], size: int) -> dict[Stream, Array]:
        return {stream: self._draw(stream, size) for stream in streams}

    def _draw(self, stream: Stream, size: int) -> Array:
        if stream not in self._generators:
            label = hashlib.sha256(f"{self._seed} {stream.kind} {stream.name}".encode()).digest()
            self._generators[stream] = np.random.Generator(np.random.SFC64(int.from_bytes(label)))
        generator = self._generators[stream]
        if stream.kind == "normal":
            return _box_muller(generator, size)
        if stream.kind == "uniform":
            return generator.random(size)
        return np.sqrt(stream.dof / generator.chisquare(stream.dof, size))


class SobolSource:
    """Draws scrambled Sobol points.

    Each block is scrambled anew, so that the scatter between blocks is a valid estimate of the
    error.
    """

    def __init__(self, seed: int) -> None:
        self._generator = np.random.default_rng(seed)

    def block(self, streams: Sequence[Stream], size: int) -> dict[Stream, Array]:
        from scipy.stats import qmc

        if not streams:
            return {}
        engine = qmc.Sobol(len(streams), bits=_SOBOL_BITS, rng=self._generator)
        points = engine.random_base2((size - 1).bit_length())[:size]
        # A point can be exactly 0, whose normal quantile is infinite: move each to mid-cell.
        columns = np.add(points.T, 0.5 ** (_SOBOL_BITS + 1), order="C")
        return {
            stream: _quantiles(stream, column)
            for stream, column in zip(streams, columns, strict=True)
        }


def _box_muller(generator: np.random.Generator, size: int) -> Array:
    """Normal draws as in JCGM 101, C.4: quicker than NumPy's own, which work singly.

    Each pair takes 64 random bits. Seven digits are plenty for a standard draw, and the radius
    keeps its smallest uniform numbers whole, so the tails reach 6.7 σ: one trial in 10¹⁰.
    """
    pairs = (size + 1) // 2
    words = generator.bit_generator.random_raw(pairs).view(np.uint32).astype(np.float32)
    radius = np.sqrt(-2 * np.log((words[:pairs] + 0.5) * 2**-32))
    angle = words[pairs:] * (math.tau * 2**-32)
    draws = np.empty((2, pairs))
    draws[0] = np.cos(angle)
    draws[1] = np.sin(angle)
    draws *= radius.astype(float)  # in single precision a draw could be exactly −1, and hit a pole
    return draws.ravel()[:size]


def _quantiles(stream: Stream, uniform: Array) -> Array:
    if stream.kind == "normal":
        return special.ndtri(uniform)
    if stream.kind == "uniform":
        return uniform
    stretch: Array = np.sqrt(stream.dof / special.chdtri(stream.dof, uniform))
    return stretch
