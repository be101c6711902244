"""The peers' side, run in their own environment.

Their models are built before the clock starts, and their ten loads share every input but the mass.
Skewness, kurtosis and the histogram, which they do not return, come from plain NumPy.
"""

import sys

import numpy as np

from benchmarks.speed.task import INPUTS, LOADS_KG, PROBABILITY, TRIALS, rain_per_kg, serve

_SHARED = {name: given for name, given in INPUTS.items() if name != "m"}
_MASS_KG, _U_MASS_KG = INPUTS["m"]


def shape(trials, mean, u):
    scaled = (trials - mean) / u
    squares = scaled * scaled
    return (squares * scaled).mean(), (squares * squares).mean(), np.histogram(trials, 80)


def metrolopy_job(loads, *, all_statistics):
    import metrolopy

    shared = {name: metrolopy.gummy(*given) for name, given in _SHARED.items()}
    per_kg = rain_per_kg(metrolopy.exp, **shared)
    outputs = [metrolopy.gummy(load, _U_MASS_KG) * per_kg for load in loads]

    def job():
        metrolopy.gummy.simulate(outputs, n=TRIALS)
        for output in outputs:
            trials = output.distribution
            interval = trials.cisym(PROBABILITY)
            if all_statistics:
                trials.ci(PROBABILITY)
                shape(trials.simdata, trials.mean, trials.stdev)
        return interval

    return job


def suncal_job(loads, *, all_statistics):
    import suncal
    import sympy

    per_kg = rain_per_kg(sympy.exp, **{name: sympy.Symbol(name) for name in _SHARED})
    model = suncal.Model(*(f"rain{i} = m{i} * {per_kg}" for i in range(len(loads))))
    masses = {f"m{i}": (load, _U_MASS_KG) for i, load in enumerate(loads)}
    for name, (value, u) in (_SHARED | masses).items():
        model.var(name).measure(value).typeb(dist="normal", std=u)

    def job():
        result = model.monte_carlo(samples=TRIALS)
        for name in model.functionnames:
            interval = result.expand(name, conf=PROBABILITY)
            if all_statistics:
                result.expand(name, conf=PROBABILITY, shortest=True)
                shape(result.samples[name], result.expected[name], result.uncertainty[name])
        return interval.low, interval.high

    return job


make_job = {"MetroloPy": metrolopy_job, "suncal": suncal_job}[sys.argv[1]]
serve(
    {
        "one_load": make_job([_MASS_KG], all_statistics=True),
        "ten_loads": make_job(LOADS_KG, all_statistics=True),
        "interval": make_job([_MASS_KG], all_statistics=False),
    }
)
