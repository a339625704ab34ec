"""The shipped summary figures, from the tables that may not be redistributed."""

import json
import re
from typing import Any

import pandas as pd

from jaxship.calibration.builtin.candidates import candidates
from jaxship.calibration.builtin.learn import fit_rule, held_out_scores, match
from jaxship.calibration.builtin.rule import traits
from jaxship.calibration.inference import Assumptions, infer_world
from jaxship.calibration.inference.summary import DAYS_PER_YEAR
from jaxship.calibration.portwatch import mean_transits, read_ports, read_transits
from jaxship.calibration.portwatch.counts import CLASS_OF_TYPE
from jaxship.calibration.tables import TableSource, read_table
from jaxship.errors import InputError, fold
from jaxship.world import CLASSES, Source

_CREDIT = (
    "Calls and transits (2019-2023): UN Global Platform; IMF PortWatch. Stays: Verschuur et al. (2022). "
    "Lists run over cargo, dry bulk and tankers."
)


def summarise(ports: TableSource, transits: TableSource, stays: TableSource) -> dict[str, Any]:
    """From PortWatch's two tables, and Verschuur et al.'s port utilisation table."""
    observed, means = read_ports(ports), mean_transits(read_transits(transits))
    stay_days = _mean_stays(stays)
    world = infer_world(observed, means, Source("portwatch", ""), Assumptions(stay_days=stay_days))
    fit = world.source.details["fit"]["classes"]
    places = candidates()
    every_trait = list(traits(places))
    searoute_traits = [name for name in every_trait if not name.startswith("grade")]
    countries = observed.groupby("iso3")
    return {
        "version": 1,
        "credit": _CREDIT,
        "stay_days": stay_days,
        "decay": [round(figures["decay"], 2) for figures in fit.values()],
        "idle_share": [round(figures["idle_share"], 2) for figures in fit.values()],
        "rule": _rows(fit_rule(places, match(observed, places)[0], every_trait).round(3)),
        "held_out": held_out_scores(observed, places, every_trait),
        "held_out_without_grades": held_out_scores(observed, places, searoute_traits),
        "transits_per_day": _rows(means.round(2)),
        "calls_per_year": _rows((countries[list(CLASSES)].sum() * DAYS_PER_YEAR).round().astype(int)),
        "ports": countries.size().to_dict(),
    }


def as_json(summary: dict[str, Any]) -> str:
    """With each list on one line."""
    return re.sub(r"\[[^]]*]", lambda found: json.dumps(json.loads(found[0])), json.dumps(summary, indent=1))


def _rows(table: pd.DataFrame) -> dict[str, list[float]]:
    return dict(zip(table.index, table.to_numpy().tolist(), strict=True))


def _mean_stays(source: TableSource) -> list[float]:
    """Turnaround times in days, weighted by calls."""
    roles: dict[str, list[str]] = {"vessel_type_main": [], "count": [], "tat_mean": []}
    table = read_table(source, roles, what="stays table")
    table.require(*roles, remedy="Give Verschuur et al.'s port utilisation table.")
    classes = {fold(vessel_type): name for vessel_type, name in CLASS_OF_TYPE.items()}
    kind = pd.Series(table.text("vessel_type_main")).map(fold).map(classes)
    calls, hours = pd.Series(table.numbers("count")), pd.Series(table.numbers("tat_mean"))
    means = ((calls * hours).groupby(kind).sum() / calls[hours.notna()].groupby(kind).sum()).reindex(CLASSES)
    if means.isna().any():
        raise InputError(
            f"{table.name} has no stays for {means.index[means.isna()][0]}. Give the whole table."
        )
    return list((means / 24).round(2).tolist())
