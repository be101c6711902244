"""Validation of the whole chain, from a simulated gauge's bytes to the certificate."""

from collections.abc import Iterator
from pathlib import Path
from tempfile import TemporaryDirectory

from labctl.certificates import issue
from labctl.certificates.store import verify_certificates
from labctl.exchange import export_session, import_bundle
from labctl.framework.procedure import find_procedure
from labctl.framework.setup import Job
from labctl.records import Records, schema
from labctl.records.verify import verify
from labctl.runner.replay import replay
from labctl.runner.request import Request, Simulation
from labctl.runner.run import run
from labctl.simulation import Scenario
from labctl.validation.cases import Case, Check

_GAIN_ERROR = 1e-3
_TIP_ML, _LOST_S = 3.9, 0.45
_JOB = Job(customer="Validation", customer_address="None")


def _calibration() -> Iterator[Check]:
    scenario = Scenario.model_validate({"gauge": {"gain_error": _GAIN_ERROR}})
    with (
        TemporaryDirectory(prefix="labctl-") as folder,
        Records(Path(folder, "here.db")) as records,
        Records(Path(folder, "elsewhere.db")) as elsewhere,
    ):
        name = run(Request("static", job=_JOB, simulation=Simulation(scenario, seed=1)), records)
        result = records.load(name).result
        assert result
        for point in result.points:
            load_g, error_g, U_g = (
                float(point.values[key] or 0) for key in ("reference_g", "error_g", "U_g")
            )
            yield Check(f"Error at {point.label} (g)", _GAIN_ERROR * load_g, error_g, U_g)

        export_session(records, name, Path(folder, "session.zip"))
        import_bundle(elsewhere, Path(folder, "session.zip"))
        yield Check("Replays identically from a bundle", True, replay(name, elsewhere).identical)
        issue(records, name, issued_by="labctl validate")
        problems = [*verify(records), *verify_certificates(records)]
        yield Check("Records and certificate are intact", True, not problems)
        with records.database.writing() as connection:
            connection.execute(schema.results.update().values(number=0))
        yield Check("A changed result is noticed", True, bool(verify(records)))


def _tipping_bucket() -> Iterator[Check]:
    gauge = {"driver": "modbus", "reads": "tips", "tip_ml": _TIP_ML, "tip_s": _LOST_S}
    simulation = Simulation(Scenario.model_validate({"gauge": gauge}), seed=1)
    keys = {"intensities_mm_h": [50, 100], "tips": 20, "least_s": 60, "blank_s": 30, "trials": 0}
    plan = find_procedure("intensity").plan.model_validate(keys)
    with Records(None) as records:
        name = run(Request("intensity", plan, simulation=simulation), records)
        result = records.load(name).result
        assert result
        for point in result.points:
            mm_h, error, U = (
                float(point.values[key] or 0)
                for key in ("reference_mm_h", "error_percent", "U_percent")
            )
            # On 200 cm², a millimetre is 20 mL.
            expected = 100 * (0.2 / (_TIP_ML / 20 + mm_h * _LOST_S / 3600) - 1)
            yield Check(f"Error at {point.label} (%)", expected, error, U)
        yield Check("Replays identically", True, replay(name, records).identical)


CASES = (
    Case(
        "A SIMULATED static calibration",
        f"The simulated gauge was set to read {100 * _GAIN_ERROR:g} % high, which the evaluation "
        "is not told. The tolerance is the U that it states",
        _calibration,
    ),
    Case(
        "A SIMULATED tipping bucket",
        f"Its buckets were set to hold {_TIP_ML:g} mL and to lose {_LOST_S:g} s of flow at a tip, "
        "which the evaluation is not told. The tolerance is the U that it states",
        _tipping_bucket,
    ),
)
