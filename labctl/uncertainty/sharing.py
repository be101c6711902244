"""Caches arithmetic on Monte Carlo draws, so that models with the same draws do it only once."""

import operator
from collections.abc import Callable, Hashable, Mapping
from typing import Any

import numpy as np

from labctl.uncertainty.correlations import Array
from labctl.uncertainty.sources import Stream

Operation = Callable[..., Any]
Results = dict[Hashable, "SharedTrials"]

_MOST_RESULTS_KEPT = 500


def shared(draws: Mapping[Stream, Array], results: Results) -> dict[Stream, Any]:
    """One block's draws, as trials that note in `results` what is done with them."""
    return {stream: SharedTrials(values, results) for stream, values in draws.items()}


def _forward(apply: Operation) -> Operation:
    return lambda self, *other: self.result_of(apply, self, *other)


def _reflected(apply: Operation) -> Operation:
    return lambda self, other: self.result_of(apply, other, self)


class SharedTrials:
    """An array that never changes, so that `results` can remember each operation on it.

    NumPy's mixin would give it the operators, but takes as long over one as the arithmetic does.
    """

    def __init__(self, values: Array, results: Results) -> None:
        self._values = values
        self._results = results

    __add__, __radd__ = _forward(operator.add), _reflected(operator.add)
    __sub__, __rsub__ = _forward(operator.sub), _reflected(operator.sub)
    __mul__, __rmul__ = _forward(operator.mul), _reflected(operator.mul)
    __truediv__, __rtruediv__ = _forward(operator.truediv), _reflected(operator.truediv)
    __pow__, __rpow__ = _forward(operator.pow), _reflected(operator.pow)
    __neg__, __pos__ = _forward(operator.neg), _forward(operator.pos)

    def __array__(self, dtype: Any = None, copy: bool | None = None) -> Array:
        return np.array(self._values, dtype, copy=copy)

    def __array_ufunc__(self, ufunc: np.ufunc, method: str, *operands: Any, **_: Any) -> Any:
        return self.result_of(ufunc, *operands) if method == "__call__" else NotImplemented

    def result_of(self, apply: Operation, *operands: Any) -> "SharedTrials":
        key = (apply, *operands)
        try:
            return self._results[key]
        except KeyError:
            keep = len(self._results) < _MOST_RESULTS_KEPT
        except TypeError:  # a plain array is no key, since it can change
            keep = False
        plain = (each._values if isinstance(each, SharedTrials) else each for each in operands)
        result = SharedTrials(apply(*plain), self._results)
        if keep:
            self._results[key] = result
        return result
