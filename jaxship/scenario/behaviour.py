"""How ships answer a shock: as in the paper, or by the adaptive rules."""

from typing import Annotated, Any

from pydantic import BeforeValidator, Field

from jaxship.errors import did_you_mean, fold
from jaxship.scenario.checked import Checked
from jaxship.scenario.shocks import ReopeningFactor

BEHAVIOURS = ("paper", "adaptive")
CHANGES = ("skipped", "diverted_away", "diverted_here")
"""What becomes of the calls that a ship gives up."""

Switch = Annotated[bool, Field(strict=True)]

EARLIER_RULES: dict[str, Any] = {"speed_up": 0.0, "reopening_factor": False}
"""How adaptive ships behaved in results of formats 1 and 2."""


def _unless_off(value: Any) -> Any:
    return None if value is False else value


class Behaviour(Checked):
    """Ships that adapt. Each rule can be switched off. Defaults are assumed unless they say otherwise."""

    skip: Switch = True
    """Give up a call that would come too late, for a later one on the ship's itinerary."""
    divert: Switch = True
    """Make such a call at a port nearby instead."""
    catch_up: Switch = True
    """Keep to schedule: idle less while behind it, and more rather than run ahead of it."""
    foresee: Switch = True
    """Count the queue at a limited chokepoint as delay."""

    patience_days: float = Field(default=6.0, ge=0, le=365, strict=True)
    """The delay that any ship accepts, and the longest that it waits for a shut port."""
    patience_share: float = Field(default=0.75, ge=0, le=10, strict=True)
    """The further delay that it accepts on its way, as a share of the usual sailing time.

    The default was set on the Red Sea in 2024, which is thus no test of it.
    """
    look_ahead: int = Field(default=6, ge=1, le=20, strict=True)
    """How many of its later moves a ship considers."""
    divert_nm: float = Field(default=250.0, ge=0, le=2000, strict=True)
    """How far by sea a port may be from the one that it stands in for."""
    spare_share: float = Field(default=0.5, ge=0, le=1, strict=True)
    """Of the berth time that a port usually has free, the share that diverted calls may take."""
    speed_up: float = Field(default=0.1, ge=0, le=1, strict=True)
    """How much faster a ship sails to `catch_up`, if its fleet has a speed of its own."""
    reopening_factor: Annotated[ReopeningFactor | None, BeforeValidator(_unless_off)] = 1.62
    """That of a shock that shuts ports and gives none; `false` for no limit. It is fitted to three hubs."""


def as_behaviour(value: Any) -> Behaviour | None:
    """From a name, or the keys of a `[behaviour]` table. None is the paper's."""
    if value is None or isinstance(value, Behaviour):
        return value
    if isinstance(value, dict):
        return Behaviour(**value)
    if not isinstance(value, str) or fold(value) not in BEHAVIOURS:
        hint = did_you_mean(str(value), BEHAVIOURS)
        raise ValueError(f"{value!r} is neither paper nor adaptive, nor a table of rules.{hint}")
    return Behaviour() if fold(value) == "adaptive" else None
