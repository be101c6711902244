"""Turns independent standard draws into trials of a model's inputs."""

import math
from collections.abc import Mapping, Sequence

import numpy as np

from labctl.uncertainty.correlations import Array, Group
from labctl.uncertainty.inputs import HALF_WIDTH_OVER_U
from labctl.uncertainty.model import Model, Quantity
from labctl.uncertainty.shapes import from_normal, from_uniform, mixing_matrix
from labctl.uncertainty.sources import Stream


class InputSampler:
    """Turns standard draws into trials of one model's inputs, and knows which streams it needs.

    Given `sensitivities`, it draws every input from a normal stream. It rotates these streams so
    that the first one points in the direction in which the measurand changes fastest. Their joint
    distribution stays the same. But Sobol points, which are most even along an axis, then find an
    interval with far fewer trials.
    """

    def __init__(
        self, model: Model, groups: Sequence[Group], sensitivities: Mapping[str, float] | None
    ) -> None:
        self._inputs = model.inputs
        self._mixing = {
            group.names: mixing_matrix(group, [model.inputs[n].distribution for n in group.names])
            for group in groups
        }
        leaders = {name: group.names[0] for group in groups for name in group.names}
        self._main = {
            name: Stream(name, "uniform")
            if given.distribution in HALF_WIDTH_OVER_U and name not in leaders and not sensitivities
            else Stream(name, "normal")
            for name, given in model.uncertain.items()
        }
        # Correlated t inputs share their stretch, which makes them multivariate t.
        self._stretches = {
            name: Stream(leaders.get(name, name), "stretch", given.dof)
            for name, given in model.uncertain.items()
            if given.distribution == "t"
        }
        self.streams = [*self._main.values(), *self._stretches.values()]
        self._normals = [name for name, stream in self._main.items() if stream.kind == "normal"]
        self._mirror = _mirror_onto(self._gradient(sensitivities)) if sensitivities else None

    def arguments(self, draws: Mapping[Stream, Array]) -> dict[str, Quantity]:
        """Uses up the draws, unless they are shared: they are scaled where they lie."""
        trials = self._standard(draws)
        for name in trials:
            trials[name] *= self._inputs[name].scale
            trials[name] += self._inputs[name].value
            if isinstance(trials[name], np.ndarray):
                # A model's `total = a; total += b` would otherwise change a, unnoticed.
                trials[name].flags.writeable = False
        return {name: trials.get(name, given.value) for name, given in self._inputs.items()}

    def _standard(self, draws: Mapping[Stream, Array]) -> dict[str, Array]:
        standard = {
            name: from_uniform(self._inputs[name].distribution, draws[stream])
            if stream.kind == "uniform"
            else draws[stream]
            for name, stream in self._main.items()
        }
        if self._mirror is not None:
            normals = np.array([standard[name] for name in self._normals])
            normals -= np.outer(2 * self._mirror, np.einsum("i,in->n", self._mirror, normals))
            standard.update(zip(self._normals, normals, strict=True))
        for names, matrix in self._mixing.items():
            mixed = np.einsum("ij,jn->in", matrix, [standard[name] for name in names])
            standard.update(zip(names, mixed, strict=True))
        for name in self._normals:
            standard[name] = from_normal(self._inputs[name].distribution, standard[name])
        for name, stream in self._stretches.items():
            standard[name] = standard[name] * draws[stream]
        return standard

    def _gradient(self, sensitivities: Mapping[str, float]) -> Array:
        """Of the measurand, with respect to the normal streams."""
        slopes = {name: sensitivities[name] * self._inputs[name].scale for name in self._normals}
        for names, matrix in self._mixing.items():
            slopes.update(zip(names, [slopes[name] for name in names] @ matrix, strict=True))
        return np.array(list(slopes.values()))


def _mirror_onto(direction: Array) -> Array | None:
    """The unit normal of the Householder reflection that lays the first axis along `direction`."""
    if not direction.any():
        return None
    mirror = direction / math.hypot(*direction)
    mirror[0] += math.copysign(1.0, mirror[0])
    return mirror / math.hypot(*mirror)
