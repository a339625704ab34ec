"""How far the headline results move when an inferred world is rebuilt with one assumption changed."""

import dataclasses
import gc
import itertools
import json
import re
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import Any, NamedTuple

import jax
import numpy as np
import pandas as pd
import xarray as xr
from matplotlib.figure import Figure

from jaxship import __version__
from jaxship.calibration.builtin.world import builtin_ports
from jaxship.calibration.inference import Assumptions, infer_world
from jaxship.calibration.rounding import rounded_calls
from jaxship.errors import InputError
from jaxship.experiments import paper
from jaxship.experiments.curves import LOSS, PEAK, over_seeds, sweep
from jaxship.experiments.design import HORMUZ, REGIMES, SINGLES, TRIPLE, Case, Design
from jaxship.experiments.findings import Block, Findings, Printed
from jaxship.network.counted_gates import MAIN_GATES, MALACCA_SOUTH
from jaxship.overwriting import MANIFEST_VERSION, check_folder
from jaxship.readers.trips import Trips
from jaxship.report import COLOURS, SectionFigure, SectionTable, figure_style, new_figure
from jaxship.report.style import MUTED
from jaxship.runner import run
from jaxship.storage import atomic_path
from jaxship.world import CLASSES, Source, World

AS_GIVEN = "as given"

_TABLES = ("loss", "shortfall", "regions", "metrics")
_FILES = ("report.html", "figures", "sections", *(f"sensitivity-{name}.csv" for name in _TABLES))

CASES = (
    *SINGLES,
    Case("Malacca south", (MALACCA_SOUTH.name,)),
    Case("All three", TRIPLE.gates),
    Case("End known", TRIPLE.gates, REGIMES[2].info),
    HORMUZ,
)
_NEAR_AND_FAR = (
    ("Panama", "USA", "USA"),
    ("Panama", "Europe and Mediterranean", "Europe"),
    ("Hormuz", "West, Central, and South Asia", "W, C, S Asia"),
    ("Hormuz", "Europe and Mediterranean", "Europe"),
)


class Variant(NamedTuple):
    title: str
    changes: dict[str, Any]
    """To the world's `Assumptions`."""
    panama_factor: float = 1
    """Scales the Panama transits that the flows are fitted to."""


def variants(world: World) -> dict[str, list[Variant]]:
    """By the name of what they vary."""
    given = _assumptions(world)
    stays, gates = world.stay_days[:, 0], MAIN_GATES if given.gates is None else given.gates
    north = ["malacca" if name == MALACCA_SOUTH.name else name for name in gates]

    def each(title: str, field: str, values: Sequence[float], base: Any = 1) -> list[Variant]:
        return [Variant(title.format(value), {field: np.multiply(value, base).tolist()}) for value in values]

    return {
        "return-chance": each("return chance {:g}", "return_chance", (0, 0.6, 0.9)),
        "stays": each("stays × {:g}", "stay_days", (0.7, 1.4), stays),
        "idle-share": each("idle share {:.0%}", "idle_share", (0.15, 0.45)),
        "fleet": each("fleet × {:g}", "ships", (0.8, 1.2), np.maximum(world.ships, 2)),
        "idle-spells": each("idle moves {:.0%}", "idle_move_share", (0.03, 0.3)),
        "berths": each("berths × {:g}", "berth_factor", (0.7, 2), given.berth_factor),
        "gates": [
            Variant("Malacca fitted north", {"gates": north}),
            Variant("Panama transits × 1.5", {}, panama_factor=1.5),
            Variant("no gate fitted", {"gates": []}),
        ],
    }


def _assumptions(world: World) -> Assumptions:
    if "assumptions" not in world.source.details:
        raise InputError(
            f"This is a {world.source.kind} world, with no assumptions to vary. Name one from "
            "`jaxship calibrate portwatch`, or leave out --world."
        )
    # Worlds that do not say where their flows came from were built before there was a choice.
    return Assumptions(**{"flows": "distance", **world.source.details["assumptions"]})


def rebuild(world: World, variant: Variant) -> World:
    """An inferred world holds all that it was fitted to, so no file is needed."""
    assumptions = dataclasses.replace(_assumptions(world), **variant.changes)
    ports = world.ports.assign(**dict(zip(CLASSES, _fitted_calls(world), strict=True)))
    observed = {name: gate["observed"] for name, gate in world.source.details["fit"]["gates"].items()}
    transits = pd.DataFrame(list(observed.values()), list(observed), list(CLASSES), float)
    transits.loc[transits.index == "panama"] *= variant.panama_factor
    source = Source(world.source.kind, f"{world.source.description}, with {variant.title}")
    return infer_world(ports, transits, source, assumptions, _own_trips(world))


def _fitted_calls(world: World) -> np.ndarray:
    """The built-in world holds its calls rounded."""
    if world.source.kind == "built-in":
        exact = builtin_ports()[list(CLASSES)].to_numpy(float).T
        if np.array_equal(rounded_calls(exact), world.observed_calls):
            return exact
    return world.observed_calls


def _own_trips(world: World) -> Trips | None:
    """A world that was fitted to a user's trips does not hold them, so its own flows stand in."""
    if not (name := world.source.details.get("trips")):
        return None
    legs, ids = world.expected_legs().query("origin < destination"), world.ports["id"].to_numpy()
    pairs = {
        "vessel_class": np.take(CLASSES, legs["vessel_class"]),
        "first": ids[legs["origin"]],
        "second": ids[legs["destination"]],
        "per_day": legs["per_day"],
    }
    return Trips(name, "id", pd.DataFrame(pairs))


def study(
    world: World, design: Design, vary: Sequence[str], out: Path, note: Callable[[str], None], **settings: Any
) -> Findings:
    """Run each variant into its own folder under `out`. `settings` are `jaxship.run`'s."""
    groups = [group for name, group in variants(world).items() if name in vary]
    chosen = [Variant(AS_GIVEN, {}), *itertools.chain(*groups)]
    check_folder(out, "sensitivity", _FILES)
    lengths = dict.fromkeys(CASES, design.nearest(paper.ENDPOINT_DAYS)) | {
        HORMUZ: design.hormuz_durations[-1]
    }
    found, warnings = {}, []
    for number, variant in enumerate(chosen, 1):
        note(f"World {number} of {len(chosen)}: {variant.title}.")
        try:
            varied = world if variant.title == AS_GIVEN else rebuild(world, variant)
        except InputError as error:
            warnings.append(f"There is no world with {variant.title}: {error}")
            continue
        folder = world_folder(out, variant.title)
        found[variant.title] = _headlines(varied, design, lengths, out=folder, **settings)
        new = set(varied.source.details["warnings"]) - set(world.source.details["warnings"])
        warnings += [f"With {variant.title}: {warning}" for warning in sorted(new)]
    with atomic_path(out / "sensitivity.json") as scratch:
        manifest = {"kind": "sensitivity", "version": MANIFEST_VERSION, "jaxship": __version__}
        scratch.write_text(json.dumps(manifest | {"world": world.fingerprint}), encoding="utf-8")
    for warning in warnings:
        note(warning)
    values = xr.concat(list(found.values()), pd.Index(list(found), name="world", dtype=object))
    with figure_style():
        return _findings(values, f"{lengths[CASES[0]]:g} days (Hormuz {lengths[HORMUZ]:g})", warnings)


def world_folder(out: Path, title: str) -> Path:
    return out / "worlds" / re.sub(r"[^\w.]+", "-", title).strip("-").lower()


def _headlines(world: World, design: Design, lengths: dict[Case, float], **settings: Any) -> xr.DataArray:
    """(case, seed, scope, metric) for all ships."""
    scenarios = [design.scenario(case, days) for case, days in lengths.items()]
    results = run(scenarios, world, detail=[], lead_days=0, **settings)
    # Each world compiles its own programs, which no later one can use. Free their memory now.
    jax.clear_caches()
    gc.collect()
    parts = [sweep(results, design, [case], [days]).isel(days=0, drop=True) for case, days in lengths.items()]
    return xr.concat(parts, "case").sel(vessel_class="all", drop=True)


def _findings(values: xr.DataArray, lengths: str, warnings: list[str]) -> Findings:
    regions = over_seeds(values)
    figures = regions.sel(scope="Global", drop=True)
    lost = regions["mean"].sel(metric=LOSS.paired)
    local = {f"{case}: {short}": lost.sel(case=case, scope=scope) for case, scope, short in _NEAR_AND_FAR}
    blocks: list[Block] = [
        "Each world is inferred again from the same calls and transits, with one thing changed. Malacca "
        "south closes the strait where PortWatch counts its ships. End known is all three, with a date.",
        *warnings,
    ]
    for measure in (LOSS, PEAK):
        table = figures["mean"].sel(metric=measure.paired).to_pandas().rename_axis(columns=None)
        caption = f"{measure.title}: the world, paired, closed for {lengths}"
        blocks.append(Printed(f"sensitivity-{measure.name}", table.reset_index().round(4), caption))
    blocks += [
        Printed(
            "sensitivity-regions",
            pd.DataFrame({"world": lost["world"], **local}).round(4),
            f"{LOSS.title}: regions near the gate and far from it, paired",
        ),
        SectionFigure(
            "sensitivity", _changes(figures.sel(metric=LOSS.paired)), "Paired losses, with 95% intervals."
        ),
        SectionTable(
            "sensitivity-metrics",
            figures.to_dataframe().reset_index().round(4),
            "Every metric, with its intervals. Shortfalls are in percent",
        ),
    ]
    return Findings("sensitivity", "Sensitivity to what is assumed", blocks)


def _changes(figures: xr.Dataset) -> Figure:
    worlds, cases = figures["world"].to_numpy(), figures["case"].to_numpy()
    figure = new_figure(10.5, 1.3 + 0.24 * len(worlds))
    grid = figure.subplots(1, len(cases), sharey=True)
    for axes, case in zip(grid, cases, strict=True):
        one, rows = figures.sel(case=case), np.arange(len(worlds))
        axes.axvline(float(one["mean"][0]), color=MUTED, lw=0.8)
        axes.errorbar(one["mean"], rows, xerr=one["ci_high"] - one["mean"], fmt="o", color=COLOURS[0], lw=1)
        axes.set(title=case, ylim=(len(worlds) - 0.5, -0.5))
        axes.set_xlim(left=0)
        axes.set_yticks(rows, worlds)
        axes.grid(axis="y")
    figure.supxlabel(LOSS.title, fontsize=10)
    return figure
