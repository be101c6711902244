"""The details that a person enters for a certificate, such as customer and tolerance.

This is a stored format.
"""

import datetime
from typing import Annotated, Literal, Self

from pydantic import Field, PositiveFloat, StringConstraints, model_validator

from labctl.framework.setup import LONGEST_TEXT
from labctl.frozen import Frozen
from labctl.languages import ENGLISH, languages
from labctl.settings.bench_file import Laboratory

Rule = Literal["simple", "guard-band", "four-outcomes"]
Text = Annotated[str, StringConstraints(strip_whitespace=True, max_length=LONGEST_TEXT)]


class Tolerance(Frozen):
    """The largest magnitude allowed of the judged value, and the rule by which it is decided.

    `unit` is that of the judged value, or % for its relative form. The guard band is
    `guard_factor` × U. `specification` says where the limit comes from.
    """

    limit: PositiveFloat
    rule: Rule
    unit: Text = ""
    guard_factor: float = Field(1.0, gt=0, le=10)
    specification: Text = ""

    @model_validator(mode="after")
    def _simple_has_no_band(self) -> Self:
        if self.rule == "simple" and self.guard_factor != 1:
            raise ValueError("simple acceptance has no guard band; choose another rule")
        return self


class Particulars(Frozen):
    """The details that a person enters for a certificate.

    What is left empty comes from the session. `place` is where the work was done, if not at the
    laboratory's address. `before` names the session made before an adjustment. Without a
    `tolerance`, conformity is not stated. `despite` says why it may be issued although a check of
    the bench failed. Without the `annex`, the uncertainty budgets are in the DCC only. The DCC
    holds English beside `language`.
    """

    customer: Text = ""
    customer_address: Text = ""
    item: Text = ""
    order: Text = ""
    place: Text = ""
    received: datetime.date | None = None
    laboratory: Laboratory | None = None
    before: Text = ""
    tolerance: Tolerance | None = None
    despite: Text = ""
    annex: bool = True
    # Not refused here: a stored certificate may be in a language that only another PC has.
    language: Text = Field(ENGLISH, json_schema_extra={"enum": [*languages()]})
