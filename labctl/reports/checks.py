"""Presents the checks of the bench as a table, sentences or JSON."""

from labctl.results import Cell, Column, Result, Table

_OUTCOMES = {False: "FAILED", None: "not checked", True: "passed"}


def checks_table(result: Result) -> Table:
    """Failures first."""
    rows: list[dict[str, Cell]] = [
        {"name": check.name[:1].upper() + check.name[1:], "outcome": word, "detail": check.detail}
        for passed, word in _OUTCOMES.items()
        for check in result.checks
        if check.passed is passed
    ]
    headings = {"name": "Check", "outcome": "Outcome", "detail": "Detail"}
    columns = tuple(Column(key=key, heading=heading) for key, heading in headings.items())
    return Table(key="checks", title="Checks of the bench", columns=columns, rows=tuple(rows))


def checks_summary(result: Result) -> str:
    """Such as `1 FAILED; 4 passed.`"""
    outcomes = [check.passed for check in result.checks]
    counts = [f"{outcomes.count(key)} {word}" for key, word in _OUTCOMES.items() if key in outcomes]
    return f"{'; '.join(counts) or 'None was made'}."


def checks_json(result: Result) -> dict[str, object]:
    """The checks for `--json`. Those not made are listed apart, so `passed` is never null."""
    return {
        "checks": [check.model_dump() for check in result.checks if check.passed is not None],
        "not_checked": [
            check.model_dump(exclude={"passed"}) for check in result.checks if check.passed is None
        ],
    }


def check_sentences(result: Result) -> list[str]:
    return ["{name}: {outcome}. {detail}".format(**row) for row in checks_table(result).rows]


def footnote(result: Result) -> str:
    """For a table or plot that leaves its result behind."""
    failed = (f"The check of the bench “{check.name}” FAILED." for check in result.failed_checks)
    return " ".join((result.conventions, *failed)).strip()
