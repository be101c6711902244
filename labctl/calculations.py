"""The commands `budget`, `rim`, `fit`, `compare` and `correct`, as functions of the same names.

Each reads the command's file and takes its options. Bad input raises `InputError`, and what the
command would warn of is in the result's `warnings`.
"""

from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING

from labctl.errors import InputError
from labctl.field.correcting import correct_file
from labctl.field.readings import EMPTYING_MM
from labctl.field.series import CorrectedSeries, Kind
from labctl.field.tips import SingleTips
from labctl.files.budget_file import evaluate_budget as budget
from labctl.files.rim_points import load_rim as rim
from labctl.files.stated_results import read_points, read_results, read_stability
from labctl.files.tables.added_columns import check_target
from labctl.files.text import blaming
from labctl.metrology import comparison
from labctl.metrology.error_curves import ErrorCurve, fit_errors, interpolate_errors

if TYPE_CHECKING:  # only correct needs the records, which are slow to load
    from labctl.records.address import Location

__all__ = ["budget", "compare", "correct", "fit", "rim"]


def fit(
    path: Path | str,
    *,
    degree: int | None = None,
    through_zero: bool = False,
    u_zero: float = 0.0,
    model_term: float = 0.0,
    interpolate: bool = False,
    at: Sequence[float] = (),
    trials: int | None = None,
    seed: int = 0,
    k: float | None = None,
    decimal: str | None = None,
) -> ErrorCurve:
    """An error curve from the columns indication, error and, if known, their uncertainties."""
    if interpolate and (degree is not None or through_zero or u_zero or model_term or trials):
        raise InputError("--interpolate fits nothing, so it takes none of the options of a fit")
    points, warnings = read_points(path, decimal, k)
    with blaming(str(path)):
        if interpolate:
            found = interpolate_errors(points, at)
        else:
            found = fit_errors(
                points,
                at,
                degree=1 if degree is None else degree,
                through_zero=through_zero,
                model_term=model_term,
                u_zero=u_zero,
                trials=trials,
                seed=seed,
            )
    return replace(found, warnings=warnings + found.warnings)


def compare(
    path: Path | str,
    *,
    u_instability: float | None = None,
    stability: Path | str | None = None,
    u_terms: Sequence[float] = (),
    keep_all: bool = False,
    k: float | None = None,
    decimal: str | None = None,
) -> comparison.Comparison:
    """A comparison of the columns lab, value, and u or U with k.

    The travelling standard's instability is given whole, or made from the `stability` results in
    another file and further `u_terms`.
    """
    if u_instability is not None and (stability or len(u_terms)):
        raise InputError("give the instability whole, or by --stability and --u-term, not both")
    read = read_results(path, decimal, k)
    if u_instability is None:
        repeats = read_stability(stability, read.unit, decimal) if stability else ()
        u_instability = comparison.instability(repeats, u_terms)
    with blaming(str(path)):
        found = comparison.compare(
            read.labs,
            read.values,
            read.u,
            u_instability=u_instability,
            include=read.include,
            keep_all=keep_all,
        )
    return replace(found, unit=read.unit, warnings=read.warnings + found.warnings)


def correct(
    path: Path | str,
    *,
    session: str,
    column: str | int,
    kind: Kind,
    out: Path | str,
    db: "Location | str" = "labctl.db",
    unit: str | None = None,
    missing: Sequence[float] = (),
    emptying_mm: float = EMPTYING_MM,
    interval_s: float | None = None,
    resolution: float | None = None,
    decimal: str | None = None,
) -> CorrectedSeries:
    """Copy a table of field readings to `out`, with `column` corrected by a stored session."""
    from labctl.records import Records

    with Records(db) as records:
        check_target(Path(out), *filter(None, [records.database.path]))
        stored = records.load_single(session)
        result = stored.result
    if result is None:
        raise InputError(f"session {stored.name} is not complete, so it has no calibration")
    if result.correction is None:
        raise InputError(f"session {stored.name} gives no correction for field readings")
    of_tips = (result.details.get(key) for key in ("tip_scatter", "tip_imbalance"))
    series = correct_file(
        path,
        str(column),
        kind,
        result.correction,
        out,
        simulated=stored.simulated,
        decimal=decimal,
        unit=unit,
        missing=missing,
        interval_s=interval_s,
        emptying_mm=emptying_mm,
        resolution=resolution,
        single_tips=SingleTips(*(each if isinstance(each, float) else 0.0 for each in of_tips)),
    )
    marked = f"Session {stored.name} is SIMULATED: it says nothing about a real gauge."
    failed = (
        f"Session {stored.name} failed a check of the bench ({check.name}), so its calibration is "
        f"in doubt. {check.detail}"
        for check in result.failed_checks
    )
    warnings = (*[marked] * stored.simulated, *failed, *series.warnings)
    return replace(series, session=stored.name, simulated=stored.simulated, warnings=warnings)
