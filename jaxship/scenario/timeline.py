"""When a run's baseline, shock and end fall."""

from typing import Annotated, Self

from pydantic import Field, model_validator

from jaxship.scenario.checked import Checked
from jaxship.scenario.shocks import MAX_DAYS

Day = Annotated[int, Field(ge=0, le=MAX_DAYS, strict=True)]


class Timeline(Checked):
    """In days since the start of the run. Ranges leave out their last day. The defaults are the paper's."""

    baseline: tuple[Day, Day] = (800, 1000)
    """The days whose calls define normal traffic."""
    shock_day: Day = 1200
    """The scenario's day 0."""
    end_day: Day = 1500

    @model_validator(mode="after")
    def _check_order(self) -> Self:
        if not self.baseline[0] + 1 < self.baseline[1] <= self.shock_day < self.end_day:
            raise ValueError(
                "the baseline (two days or more), shock_day and end_day must come in that order."
            )
        return self
