"""Results as flat tables: the CSV files of a results folder."""

from collections.abc import Iterator

import numpy as np
import pandas as pd
import xarray as xr

from jaxship.analysis.columns import MEASURES, SHORTFALLS
from jaxship.analysis.during import AT_PEAK, DURING, STATISTICS, during
from jaxship.analysis.intervals import describe
from jaxship.analysis.measurements import Measurements
from jaxship.analysis.queues import queue_table, queues_of
from jaxship.analysis.scopes import scope_titles

DECIMALS = 6
"""Of the metrics in the CSV files and in JSON. The terminal and the pages round from these."""


def statistics(results: Measurements, level: str, label: str, peaks: bool = True) -> xr.Dataset:
    """(scope, vessel_class, metric) for every metric. Only detailed scenarios have ports by class."""
    if peaks:
        return results.remembering(
            ("statistics", level, label), lambda: _statistics(results, level, label, True)
        )
    return _statistics(results, level, label, False)


def _statistics(results: Measurements, level: str, label: str, peaks: bool) -> xr.Dataset:
    metrics = results.metrics(level, label)
    figures, now = describe(metrics), during(results, level, label, peaks)
    shares = np.isin(MEASURES, SHORTFALLS)
    figures["ci_high"][..., shares] = np.minimum(figures["ci_high"][..., shares], 1)
    coords = {name: metrics[name].to_numpy() for name in ("scope", "vessel_class")}
    classes, dims = len(coords["vessel_class"]), (*coords, "metric")
    joined = {
        name: (dims, np.concatenate([figures[name], now[name].to_numpy()[:, :classes]], axis=-1))
        for name in STATISTICS
    }
    return xr.Dataset(joined, coords | {"metric": [*MEASURES, *DURING]})


def scope_table(results: Measurements, level: str) -> pd.DataFrame:
    # A scenario at a time: the statistics take several copies of their input, which in a study is large.
    parts = (
        statistics(results, level, label).drop_sel(metric=["missed_calls", *AT_PEAK])
        for label in results.scenarios
    )
    labelled = {label: part.to_dataframe() for label, part in zip(results.scenarios, parts, strict=True)}
    table = pd.concat(labelled, names=["scenario"]).reset_index()
    for position, name in enumerate(("closed", "days", "info"), 1):
        values = {label: getattr(scenario, name) for label, scenario in results.scenarios.items()}
        table.insert(position, name, table["scenario"].map(values))
    if (table["days"] % 1 == 0).all():
        table["days"] = table["days"].astype(int)
    return table


def type_table(by_type: Measurements) -> pd.DataFrame:
    """`summary.csv`, with a column `ship_type` in place of the class, from `Measurements.by_type`."""
    table = scope_table(by_type, "region").rename(columns={"vessel_class": "ship_type"})
    return table[table["ship_type"] != "all"].reset_index(drop=True)


def port_table(results: Measurements, labels: list[str]) -> pd.DataFrame:
    baseline, parts = results.baseline_calls("port").to_numpy(), []
    for label in labels:
        found = statistics(results, "port", label)
        classes = found["vessel_class"].to_numpy().tolist()
        figures = {name: found[name].to_numpy() for name in STATISTICS}
        columns = {
            "vessel_class": classes * len(results.ports),
            "baseline_calls": baseline[:, : len(classes)].ravel(),
            "seeds": figures["seeds"][..., 0].ravel(),
        }
        for number, name in enumerate((*MEASURES, *DURING[: -len(AT_PEAK)])):
            for suffix, figure in (("", "mean"), ("_ci_low", "ci_low"), ("_ci_high", "ci_high")):
                columns[name + suffix] = figures[figure][..., number].ravel()
        ports = results.ports.loc[results.ports.index.repeat(len(classes))].reset_index(drop=True)
        parts.append(
            pd.concat([pd.Series(label, ports.index, name="scenario"), ports, pd.DataFrame(columns)], axis=1)
        )
    return pd.concat(parts, ignore_index=True)


def csv_tables(results: Measurements) -> Iterator[tuple[str, pd.DataFrame]]:
    """Each file's name and content, rounded."""
    yield "summary.csv", _rounded(scope_table(results, "region"), DECIMALS)
    yield "countries.csv", _rounded(scope_table(results, "country"), DECIMALS)
    if results.by_type is not None:
        yield "types.csv", _rounded(type_table(results.by_type), DECIMALS)
    yield "ports.csv", _rounded(port_table(results, list(results.scenarios)), DECIMALS)
    yield "delays.csv", _rounded(_described(results.delays()), 2)
    if adaptive := [label for label, scenario in results.scenarios.items() if scenario.behaviour is not None]:
        changed = {label: _changed_table(results, label) for label in adaptive}
        yield "changed_calls.csv", _rounded(pd.concat(changed, names=["scenario"]).reset_index(0), 3)
    # A study's every day would be millions of rows.
    if results.detailed:
        for name, series in (("daily.csv", results.daily), ("transits.csv", results.transits)):
            parts = {label: series(label).to_dataframe() for label in results.detailed}
            yield name, _rounded(pd.concat(parts, names=["scenario"]).reset_index(), 3)
        peaks = {label: _peak_table(results, label) for label in results.detailed}
        yield "peaks.csv", _rounded(pd.concat(peaks, names=["scenario"]).reset_index(0), 3)
    if with_queues := [label for label in results.detailed if queues_of(results, label)]:
        yield "queues.csv", _rounded(queue_table(results, with_queues), 4)


def _peak_table(results: Measurements, label: str) -> pd.DataFrame:
    """When each place's loss comes and how large it gets, for those that have any."""
    parts, metrics = (
        [],
        ["onset_day", "peak_day", "recovery_day", "peak_missed_calls", "peak_tonnes", "peak_usd"],
    )
    for level in ("region", "country", "port"):
        found = during(results, level, label)
        mean, low = (found[name].sel(metric=metrics).to_numpy() for name in ("mean", "ci_low"))
        place, kind = np.nonzero(mean[..., 3] > 0)
        names = {"scope": results.places.names[level], "name": scope_titles(results, level)}
        columns = {name: np.array(own, object)[place] for name, own in names.items()}
        columns |= {"vessel_class": np.array(results.kinds, object)[kind]} | dict(
            zip(metrics, mean[place, kind].T, strict=True)
        )
        parts.append(
            pd.DataFrame({"level": level} | columns | {"peak_missed_calls_ci_low": low[place, kind, 3]})
        )
    return pd.concat(parts, ignore_index=True).round({"peak_tonnes": 0, "peak_usd": 0})


def _changed_table(results: Measurements, label: str) -> pd.DataFrame:
    """Every region's rows, and those of countries and ports that are not zero."""
    parts = []
    for level in ("region", "country", "port"):
        rows = _described(results.changed_calls(level, label))
        titles = dict(zip(results.places.names[level], scope_titles(results, level), strict=True))
        rows.insert(0, "level", level)
        rows.insert(2, "name", rows["scope"].map(titles))
        parts.append(rows if level == "region" else rows[rows["mean"] > 0])
    return pd.concat(parts, ignore_index=True)


def _described(values: xr.DataArray) -> pd.DataFrame:
    figures = describe(values, values.dims.index("seed"))
    dims = [str(dim) for dim in values.dims if dim != "seed"]
    index = pd.MultiIndex.from_product([values.indexes[dim] for dim in dims], names=dims)
    return pd.DataFrame({name: figure.ravel() for name, figure in figures.items()}, index).reset_index()


def _rounded(table: pd.DataFrame, decimals: int) -> pd.DataFrame:
    # Adding zero turns -0.0 into 0.0.
    return table.assign(**(table.select_dtypes(float).round(decimals) + 0.0))
