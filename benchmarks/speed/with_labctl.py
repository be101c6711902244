"""labctl's side. Its times include reading the file and the GUM budget."""

from benchmarks.speed.task import FILE, INPUTS, LOADS_KG, PROBABILITY, TRIALS, rain_per_kg, serve
from labctl.calculations import budget
from labctl.uncertainty import Model, exp, normal, propagate_all


def rain(m, **others):
    return m * rain_per_kg(exp, **others)


def from_file(trials, seed, sampler):
    result = budget(FILE, trials=trials, seed=seed, sampler=sampler).monte_carlo
    return result.low, result.high


def ten_loads():
    inputs = {name: normal(*given) for name, given in INPUTS.items()}
    models = [
        Model("rain", "mm", rain, inputs | {"m": normal(load, inputs["m"].u)}) for load in LOADS_KG
    ]
    last = propagate_all(models, probability=PROBABILITY, trials=TRIALS)[-1].monte_carlo
    return last.low, last.high


serve(
    {
        "one_load": lambda seed=0: from_file(TRIALS, seed, "random"),
        "ten_loads": ten_loads,
        "interval": lambda seed=0: from_file(None, seed, "sobol"),
    }
)
