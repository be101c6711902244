"""Presents an uncertainty budget as tables, sentences and a plot."""

import math
from itertools import pairwise

from labctl.reports.tables import NO_VALUE
from labctl.results import Cell, Column, Figure, Series, Table
from labctl.uncertainty.budget import Budget, BudgetLine, MonteCarlo
from labctl.uncertainty.coverage import whole_dof
from labctl.uncertainty.rounding import decimal_places, rounded_text, statement

_CURVE_POINTS = 201
_CURVE_REACH_IN_U = 2.0
# More degrees of freedom than this are as good as infinitely many.
_COUNTLESS = 100_000
_LONGEST_TYPED_VALUE = 12


def budget_table(budget: Budget, key: str = "budget", title: str = "") -> Table:
    """One row for each input, with the result in the note."""
    decimals = max(0, decimal_places(budget.u, 3)) if budget.u else None
    return Table(
        key=key,
        title=title or budget.title or f"Uncertainty budget of {budget.measurand}",
        columns=(
            Column(key="name", heading="Input"),
            Column(key="value", heading="Value", uncertainty="u"),
            Column(key="u", heading="u", uncertainty="u"),
            Column(key="unit", heading="Unit"),
            Column(key="distribution", heading="Distribution"),
            Column(key="dof", heading="ν"),
            Column(key="sensitivity", heading="Sensitivity"),
            Column(key="contribution", heading="Contribution", unit=budget.unit, decimals=decimals),
            Column(key="share_percent", heading="Share", unit="%", decimals=1),
        ),
        rows=tuple(_input_row(line, budget) for line in budget.lines),
        note=result_sentence(budget),
    )


def intermediates_table(budget: Budget, key: str = "intermediates") -> Table:
    return Table(
        key=key,
        title="Intermediate quantities",
        columns=(
            Column(key="name", heading="Quantity"),
            Column(key="value", heading="Value", uncertainty="u"),
            Column(key="u", heading="u", uncertainty="u"),
            Column(key="unit", heading="Unit"),
        ),
        rows=tuple(quantity.model_dump() for quantity in budget.intermediates),
    )


def intervals_table(budget: Budget, trials: MonteCarlo, key: str = "intervals") -> Table:
    """The GUM beside Monte Carlo, with decimals enough to see a difference of δ."""
    decimals = max(0, decimal_places(trials.tolerance, 1)) if trials.tolerance else None
    headings = {"value": "Value", "u": "u", "low": "From", "high": "To"}
    figures = {
        "GUM": (budget.value, budget.u, budget.value - budget.U, budget.value + budget.U),
        "Monte Carlo, symmetric": (trials.value, trials.u, trials.low, trials.high),
        "Monte Carlo, shortest": (
            trials.value,
            trials.u,
            trials.shortest_low,
            trials.shortest_high,
        ),
    }
    if trials.digits == 1 and decimals is not None:
        decimals += 1
    return Table(
        key=key,
        title=f"{_percent(budget)} coverage intervals",
        columns=(
            Column(key="method", heading="Method"),
            *(
                Column(key=name, heading=heading, unit=budget.unit, decimals=decimals)
                for name, heading in headings.items()
            ),
        ),
        rows=tuple(
            {"method": method, **dict(zip(headings, row, strict=True))}
            for method, row in figures.items()
        ),
        note=_run_sentence(trials),
    )


def result_sentence(budget: Budget) -> str:
    dof = "∞" if budget.dof is None or budget.dof > _COUNTLESS else whole_dof(budget.dof)
    return (
        f"{budget.measurand} = {statement(budget.value, budget.U, budget.unit)} "
        f"(k = {budget.k:.2f}, {_percent(budget)}; "
        f"u = {_with_unit(rounded_text(budget.u, budget.u), budget)}, ν_eff = {dof})."
    )


def validation_sentence(budget: Budget, trials: MonteCarlo) -> str:
    """The verdict of JCGM 101, clause 8, and the interval to state where it is negative."""
    digits = "one significant digit" if trials.digits == 1 else "two significant digits"
    delta = rounded_text(trials.tolerance, trials.tolerance, digits=1)
    terms = f"to {digits} of u (δ = {_with_unit(delta, budget)})"
    if trials.validated:
        return f"Monte Carlo validates the GUM interval {terms}."
    half_width = (trials.high - trials.low) / 2
    low, high = (rounded_text(end, half_width) for end in (trials.low, trials.high))
    return (
        f"Monte Carlo does not validate the GUM interval {terms}. "
        f"Its own {_percent(budget)} interval, {low} to {_with_unit(high, budget)}, holds instead."
    )


def distribution_figure(budget: Budget, key: str = "distribution", title: str = "") -> Figure:
    """The trials' histogram and interval, under the density that the GUM assumes."""
    series = [*_histogram(budget), *_gum_density(budget)]
    if series and (trials := budget.monte_carlo):
        top = max(max(each.y) for each in series)
        label = f"{_percent(budget)} by Monte Carlo"
        series += [
            Series(label=label, kind="limit", x=(end, end), y=(0, top))
            for end in (trials.low, trials.high)
        ]
    return Figure(
        key=key,
        title=title or budget.title or f"Distribution of {budget.measurand}",
        x_label=f"{budget.measurand} ({budget.unit})" if budget.unit else budget.measurand,
        y_label="Probability density",
        series=tuple(series),
    )


def _input_row(line: BudgetLine, budget: Budget) -> dict[str, Cell]:
    row: dict[str, Cell] = line.model_dump(exclude={"share"})
    if line.u == 0:
        row["value"] = exact = f"{line.value:.15g}"
        # A calculated one, such as a mean indication, is rounded as its result is.
        if len(exact) > _LONGEST_TYPED_VALUE and line.sensitivity and budget.u:
            row["value"] = rounded_text(line.value, budget.u / abs(line.sensitivity))
    return row | {"dof": "∞" if line.dof is None else line.dof, "share_percent": 100 * line.share}


def _run_sentence(trials: MonteCarlo) -> str:
    kind = "Sobol" if trials.sampler == "sobol" else "random"
    skewness, kurtosis = (
        "undefined" if moment is None else f"{moment:z.3f}"
        for moment in (trials.skewness, trials.kurtosis)
    )
    sentence = (
        f"{trials.trials} {kind} trials, seed {trials.seed}. "
        f"Skewness {skewness}, kurtosis {kurtosis}."
    )
    if trials.u is None:
        sentence += f" A figure marked {NO_VALUE} is undefined: an input's ν is too small."
    return sentence


def _histogram(budget: Budget) -> list[Series]:
    if budget.monte_carlo is None or not budget.monte_carlo.histogram.density:
        return []
    histogram = budget.monte_carlo.histogram
    centres = tuple((left + right) / 2 for left, right in pairwise(histogram.edges))
    return [Series(label="Monte Carlo", kind="bars", x=centres, y=histogram.density)]


def _gum_density(budget: Budget) -> list[Series]:
    if budget.u == 0:
        return []
    dof = whole_dof(min(budget.dof or _COUNTLESS, _COUNTLESS))
    peak = math.exp(math.lgamma((dof + 1) / 2) - math.lgamma(dof / 2)) / math.sqrt(dof * math.pi)
    reach = max(_CURVE_REACH_IN_U * budget.k, 3.0)
    ts = [reach * (2 * i / (_CURVE_POINTS - 1) - 1) for i in range(_CURVE_POINTS)]
    x = tuple(budget.value + budget.u * t for t in ts)
    y = tuple(peak * (1 + t * t / dof) ** (-(dof + 1) / 2) / budget.u for t in ts)
    return [Series(label="GUM", kind="line", x=x, y=y)]


def _percent(budget: Budget) -> str:
    return f"{100 * budget.probability:g} %"


def _with_unit(number: str, budget: Budget) -> str:
    return f"{number} {budget.unit}".rstrip()
