"""What every cell of a page's tables should say, worked out from the CSV files alone."""

import math

import pandas as pd

from jaxship.analysis.wording import REGIME_TITLES, gate_title, large_number
from jaxship.places import country_name
from jaxship.world import REGIONS
from tests.report.reading import choose, settled

CLASSES = {"all": "All ships", "cargo": "Cargo", "dry_bulk": "Dry bulk", "tanker": "Tankers"}

_TABLE = """async () => {
  const table = () => document.querySelector("#tables");
  for (let more; (more = table().querySelector(".table-foot .link")); ) more.click();
  const keys = [...table().querySelectorAll("th")].map((heading) => heading.dataset.key);
  return [...table().querySelectorAll("tbody tr")].map((row) =>
    Object.fromEntries([...row.cells].map((cell, at) => [keys[at], cell.textContent.replace(" †", "")])));
}"""


def fixed(value, digits=0):
    return "–" if math.isnan(value) else f"{value:z,.{digits}f}".replace("-", "−")


def count(value):
    return fixed(value, int(0 < abs(value) < 10))


def amount(value):
    return fixed(value, int(abs(value) < 100) + int(abs(value) < 10))


def percent(value):
    return "–" if math.isnan(value) else f"{fixed(100 * value, 1)}%"


def days(value):
    return fixed(value, 2)


def large(value):
    return "–" if math.isnan(value) else large_number(value).replace("-", "−").replace(" ", "\u00a0")


FORMS = {
    **dict.fromkeys(("missed_during", "peak_missed_calls", "missed_calls", "missed_with_other_ships"), count),
    **dict.fromkeys(("skipped", "diverted_here"), count),
    **dict.fromkeys(("shortfall_during", "paired_max_shortfall", "max_shortfall"), percent),
    **dict.fromkeys(("paired_days_lost", "net_days_lost"), days),
    **dict.fromkeys(("tonnes_during", "usd_during"), large),
    **dict.fromkeys(("transits", "twin_transits", "change"), lambda value: fixed(value, 1)),
    "baseline_calls": amount,
    "peak_day": fixed,
    "days": "{:g}".format,
    "info": REGIME_TITLES.get,
}


def cell(row, key, last_day):
    if key == "recovery_day":
        if not row["peak_missed_calls"] > 0 or 0 in (
            row[key],
            row[f"{key}_ci_low"],
            row["peak_missed_calls_ci_low"],
        ):
            return "–"
        return f"after day {last_day}" if math.isnan(row[key]) else f"day {row[key]:.0f}"
    if key.endswith("_ci_low"):
        metric = key.removesuffix("_ci_low")
        return (
            "–"
            if math.isnan(row[key])
            else " to ".join(FORMS[metric](row[f"{metric}_ci_{end}"]) for end in ("low", "high"))
        )
    return FORMS[key](row[key])


def figures(read, label, ships):
    """By tab, a frame with a row for each place, under the page's name for it. `read` opens a file."""

    def own(name, scenario=label):
        table = pd.read_csv(read(name), keep_default_na=False, na_values=[""])
        return table[(table["scenario"] == scenario) & (table["vessel_class"] == ships)]

    def wide(name, scenario=label):
        table = own(name, scenario).pivot(
            index="scope", columns="metric", values=["mean", "ci_low", "ci_high"]
        )
        return table.set_axis(
            [metric + f"_{part}" * (part != "mean") for part, metric in table.columns], axis=1
        )

    def world_row(scenario):
        sums = own("ports.csv", scenario)[["baseline_calls", "missed_calls"]].sum().round(5)
        about = own("summary.csv", scenario).iloc[0][["days", "info"]]
        changed = own("changed_calls.csv", scenario).query("scope == 'Global'") if len(labels) == 2 else None
        changes = {} if changed is None else changed.set_index("change")["mean"]
        blank = dict.fromkeys(("skipped", "diverted_here"), math.nan)
        return {**wide("summary.csv", scenario).loc["Global"], **sums, **about, **blank, **changes}

    ports = own("ports.csv").set_index("id")
    # Only the ports' file has these two. Other places' are the sums of their ports'.
    totals = ports.groupby("iso3")[["baseline_calls", "missed_calls"]].sum()
    regions = {
        name: totals[totals.index.isin(own)].sum()
        for name, own in ({"Global": totals.index} | REGIONS).items()
    }
    tables = {
        "Ports": ports,
        "Countries": wide("countries.csv").join(totals.round(5)),
        "Regions": wide("summary.csv").join(pd.DataFrame(regions).T.round(5)),
    }
    labels = pd.read_csv(read("summary.csv"))["scenario"].unique()
    for other in set(labels) - {label} if len(labels) == 2 else ():
        missed = (
            own("ports.csv", other).set_index("id"),
            wide("countries.csv", other),
            wide("summary.csv", other),
        )
        changed = own("changed_calls.csv")
        for (tab, table), theirs, level in zip(
            tables.items(), missed, ("port", "country", "region"), strict=True
        ):
            counts = changed[changed["level"] == level].pivot(index="scope", columns="change", values="mean")
            counts = counts.reindex(table.index, columns=["skipped", "diverted_here"]).fillna(0)
            tables[tab] = table.join(counts).assign(missed_with_other_ships=theirs["missed_during"])
    names = {
        "Ports": lambda id: f"{ports['name'][id]}, {country_name(ports['iso3'][id])}",
        "Countries": country_name,
        "Regions": lambda name: name.replace("Global", "World"),
    }
    tables = {tab: table[table["baseline_calls"] > 0].rename(names[tab]) for tab, table in tables.items()}
    length, seeds = own("summary.csv")[["days", "seeds"]].max()
    passed = (
        own("transits.csv").query(f"0 <= day < {length}").set_index("gate")[["transits", "twin_transits"]]
    )
    gates = (passed * seeds).round().groupby("gate").mean() / seeds  # each day's is a count over the seeds
    if len(labels) > 1:
        tables["Scenarios"] = pd.DataFrame(map(world_row, labels), [""] * len(labels))
    return tables | {
        "Chokepoints": gates.assign(change=gates["transits"] - gates["twin_transits"])
        .round(6)
        .rename(gate_title)
    }


def assert_tables_hold(page, read, label, classes=("all", "tanker")):
    """Returns how many cells it compared."""
    last_day, compared = pd.read_csv(read("daily.csv"))["day"].max(), 0
    for ships in classes:
        choose(page, "class", CLASSES[ships])
        for tab, expected in figures(read, label, ships).items():
            page.locator("#tabs").get_by_role("button", name=tab).dispatch_event("click")
            for period in ("Whole run", "During the shock")[tab == "Chokepoints" :]:
                choose(settled(page), "period", period)
                rows = page.evaluate(_TABLE)
                names = [
                    ", ".join(filter(None, [row.pop("name", ""), row.pop("country", "")])) for row in rows
                ]
                # A scenario's title is in no file. Its length, regime and figures tell it from the others.
                assert all(row.pop("family", True) for row in rows)
                wanted = [
                    (name.replace("'", ""), {key: cell(row, key, last_day) for key in rows[0]})
                    for name, row in zip(expected.index, expected.to_dict("records"), strict=True)
                ]
                shown = [(name.replace("'", ""), row) for name, row in zip(names, rows, strict=True)]
                for pair in zip(sorted(shown, key=str), sorted(wanted, key=str), strict=True):
                    assert pair[0] == pair[1], (ships, tab, period, *pair)
                compared += len(rows) * len(rows[0])
    return compared
