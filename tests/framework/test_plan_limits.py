"""A plan's numbers have limits, which the plan of a stored session need not keep."""

import pytest

from labctl.framework.plan import STORED
from procedures.static.plan import StaticPlan
from tests.commands import labctl


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("[room]\nsample_every_s = 1e-9", "from 0.5 to 86400, not 1e-09"),
        ("[room]\ntemperature_c = [27, 15]", "lower end first"),
        ("[room]\npressure_hpa = [60000, 110000]", "from 0 to 2000"),
        ("[settling]\nband_mm = 1e6", "from 0.0001 to 10"),
        ("[settling]\ntimeout_s = 1e300", "to 86400"),
        ("[rim]\ndiameter_mm = 225.7\nU_mm = 29", "from 0 to 20"),
        ("[rim]\ndiameter_mm = 225.7\nU_mm = 0.029\nk = 95", "from 1 to 20"),
    ],
)
def test_a_value_beyond_reason_is_refused_by_name(here, text, message):
    (here / "plan.toml").write_text(text, encoding="utf-8")
    refusal = labctl("run", "static", "--simulate", "--plan", "plan.toml").refusal()
    key = text.splitlines()[-1].split()[0]
    assert message in refusal and key in refusal and "plan.toml" in refusal


def test_a_stored_plan_loads_as_it_was_run():
    plan = StaticPlan.model_validate({"room": {"sample_every_s": 0.01}}, context=STORED)
    assert plan.room.sample_every_s == 0.01
