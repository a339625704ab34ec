"""Answers as sentences and tables for a terminal."""

import textwrap
from collections.abc import Sequence
from typing import Any

from jaxship.analysis import verdicts
from jaxship.analysis.answer import Row, answer
from jaxship.analysis.measurements import Measurements
from jaxship.analysis.queues import queue_sentence
from jaxship.analysis.wording import CLASS_TITLES, class_suffix, large_number, listed
from jaxship.scenario.behaviour import CHANGES

BRIEF_LINES = 21
"""Of a terminal's 24. The others say where the files are."""
_WIDTH = 80
_NAME_WIDTH = 29
_WORLD = "the world's ports"

CARGO_NOTE = (
    "Tonnes and dollars are indicative. They count cargo that is delayed, not destroyed, once where it is "
    "loaded and once where it is unloaded."
)


def headline(results: Measurements, scenario: str | None = None) -> str:
    return answer_text(answer(results, scenario or next(iter(results.scenarios))))


def _opening(found: dict[str, Any]) -> str:
    ships = class_suffix(found["vessel_class"])
    return f"{found['subject']}{ships}. {_effect(found['world'], _WORLD, found, plural=True)}"


def brief_text(found: dict[str, Any]) -> str:
    """The result and the ports hit hardest, in at most `BRIEF_LINES` unless the sentences alone take more."""
    sentences = [
        _by_share(found),
        *(queue_sentence(queue, found["last_day"]) for queue in found["queues"][:1]),
        changes_sentence(found["changed_calls"]) * (found["behaviour"] == "adaptive"),
    ]
    return on_one_screen(
        [_opening(found), " ".join(filter(None, sentences))],
        _during_table("Ports that miss the most", found["ports_by_size"]),
        brief_notes(found),
    )


def on_one_screen(paragraphs: list[str], ranking: str, note: str) -> str:
    """The ranking keeps as many rows as there is room for, and goes if that is none."""
    room = BRIEF_LINES - len(join_parts([*paragraphs, note]).splitlines()) - 1
    return join_parts([*paragraphs, "\n".join(ranking.splitlines()[:room]) * (room > 2), note])


def answer_text(found: dict[str, Any], paper_metrics: bool = False) -> str:
    world, delays, adaptive = found["world"], found["delays"], found["behaviour"] == "adaptive"
    slower = delays["detour_days"] + delays["slow_passage_days"]
    return join_parts(
        [
            _opening(found),
            _worst_hit(found),
            *(queue_sentence(queue, found["last_day"]) for queue in found["queues"][:1]),
            changes_sentence(found["changed_calls"]) * adaptive,
            _during_table("Ports, by share of calls", found["ports_by_share"]),
            _during_table("Ports, by calls missed", found["ports_by_size"]),
            _gains_table(found["ports_gaining"]) * adaptive,
            _during_table("Regions", [world, *found["regions"]]),
            _peak_table("Countries, at their worst", found["countries_by_peak"]),
            queues_table(found["queues"][:5]) * (len(found["queues"]) > 1),
            _whole_run_table(f"Days 0 to {found['last_day']}", [world, *found["regions"]]),
            *unpaired_parts([world, *found["regions"]]) * paper_metrics,
            f"Extra ship-days: {slower:z,.0f} at sea, {delays['held_at_sea_days']:z,.0f} waiting at sea, "
            f"{delays['berth_wait_days']:z,.0f} waiting for a berth. Extra distance: "
            f"{delays['extra_nm']:z,.0f} nm. Extra fuel: about {large_number(found['extra_fuel_t'])} tonnes, "
            f"which give {large_number(found['extra_co2_t'])} tonnes of CO2.",
            *notes(found),
        ]
    )


def place_text(found: dict[str, Any], paper_metrics: bool = False) -> str:
    rows = [row | {"name": CLASS_TITLES[name]} for name, row in found["classes"].items()]
    return join_parts(
        [
            found["place"]["remark"],
            f"{found['subject']}. {_effect(rows[0], found['place']['title'], found)}",
            queue_sentence(found["queue"], found["last_day"]) if found["queue"] else "",
            _place_changes(found["changed_calls"]) * (found["behaviour"] == "adaptive"),
            _during_table("During the shock", rows),
            _peak_table("At its worst", [row for row in rows if row["peak_tonnes"]["mean"]]),
            _whole_run_table(f"Days 0 to {found['last_day']}", rows),
            *unpaired_parts(rows) * paper_metrics,
            *notes(found),
        ]
    )


def changes_sentence(changed: Row) -> str:
    skipped, diverted = changed["skipped"], changed["diverted_away"]
    return f"Adaptive ships skip {_calls(skipped)}, and divert {_calls(diverted)} to ports nearby."


def _place_changes(changed: Row) -> str:
    skipped, away, here = (_calls(changed[change]) for change in CHANGES)
    return f"Adaptive ships skip {skipped} here, divert {away} away, and divert {here} here."


def join_parts(parts: Sequence[str]) -> str:
    """Paragraphs are wrapped, tables are left as they are, and empty parts are dropped."""
    return "\n\n".join(part if "\n" in part else textwrap.fill(part, _WIDTH) for part in parts if part)


def table(headings: Sequence[str], rows: Sequence[Sequence[str]], left: int = 1) -> str:
    """The first `left` columns are set to the left. A heading may have two lines."""
    heads = [["", *heading.split("\n")][-2:] for heading in headings]
    lines = [*(line for line in zip(*heads, strict=True) if any(line)), *rows]
    widths = [max(map(len, column)) for column in zip(*lines, strict=True)]
    signs = "<" * left + ">" * len(widths)
    return "\n".join(
        "  ".join(
            f"{cell:{sign}{width}}" for cell, sign, width in zip(line, signs, widths, strict=False)
        ).rstrip()
        for line in lines
    )


def number(value: float | None, form: str = "z,.0f") -> str:
    return "-" if value is None else format(value, form)


def interval(figure: dict[str, float | None], form: str = "z,.0f") -> str:
    low, high = figure["ci_low"], figure["ci_high"]
    return "-" if low is None or high is None else f"{low:{form}} to {high:{form}}"


def short_name(name: str) -> str:
    """Without its country, if that makes it fit."""
    name = name if len(name) <= _NAME_WIDTH else name.rpartition(", ")[0] or name
    return name if len(name) <= _NAME_WIDTH else name[: _NAME_WIDTH - 2] + ".."


def _calls(value: float) -> str:
    return f"{value:,.{0 if value >= 10 or value == 0 else 1}f} calls"


def _effect(row: Row, who: str, found: dict[str, Any], plural: bool = False) -> str:
    missed, share = row["missed_during"], row["shortfall_during"]["mean"]
    if missed["mean"] is None:
        return f"These results have no figures during the shock for {who}."
    verb = ("gain", "gains") if missed["mean"] < 0 else ("miss", "misses")
    text = f"While it lasts, {who} {verb[not plural]} "
    if missed["mean"] == 0:
        text += "no calls."
    else:
        text += _calls(abs(missed["mean"])) + ("" if share is None else f", {abs(share):.1%} of normal")
        text += ", which may be chance." if _may_be_chance(missed) else "."
    if tonnes := row["tonnes_during"]["mean"]:
        usd = large_number(abs(row["usd_during"]["mean"]))
        text += f" That is about {large_number(abs(tonnes))} tonnes of cargo, worth ${usd}"
        text += " (indicative; delayed, not destroyed)." if tonnes > 0 else " (indicative)."
    return f"{text} {_whole_loss(row, found)}".strip()


def _whole_loss(row: Row, found: dict[str, Any]) -> str:
    """When the loss comes and how large it gets, even if that is long after the shock."""
    peak, tonnes = row["peak_missed_calls"], row["peak_tonnes"]["mean"]
    if not peak["mean"]:
        return "" if peak["mean"] is None else "No calls are missed later."
    onset, day = (round(row[name]["mean"]) for name in ("onset_day", "peak_day"))
    text = f"From day {onset}, missed calls add up to {_calls(peak['mean']).split()[0]} by day {day}"
    if not verdicts.has_clear_peak(peak["mean"], peak["ci_low"]):
        return f"{text}, which may be chance."
    if verdicts.comes_later(onset, found["shock_days"][1]):
        text = f"The loss comes later. {text}"
    if tonnes and tonnes > 0:
        text += f" (about {large_number(tonnes)} tonnes, worth ${large_number(row['peak_usd']['mean'])})"
    return f"{text}, and {_recovery(row, found)}." if _has_recovery(row) else f"{text}."


def _peak_table(title: str, rows: list[Row]) -> str:
    headings = title, "from\nday", "peak on\nday", "missed\ncalls", "tonnes,\n'000"
    scales = {"onset_day": 1, "peak_day": 1, "peak_missed_calls": 1, "peak_tonnes": 1000}
    cells = [
        (short_name(row["name"]), *(number(row[name]["mean"] / scale) for name, scale in scales.items()))
        for row in rows
    ]
    return table(headings, cells) if rows else ""


def queues_text(found: dict[str, Any]) -> str:
    """From `queues_answer`. One queue is shown day by day."""
    if not (queues := found["queues"]):
        return join_parts([f"{found['subject']}. No queue grows by as much as one ship."])
    days = queues[0]["days"][: (queues[0]["gone_day"] or found["last_day"]) + 1]
    forms = {
        "day": "d",
        "waiting": ",.1f",
        "twin_waiting": ",.1f",
        "waits_ended": ",.1f",
        "mean_wait_days": ".1f",
    }
    cells = [
        [number(day[name], form) for name, form in forms.items()] for day in days[:: len(days) // 30 + 1]
    ]
    headings = "day", "ships\nwaiting", "with no\nshock", "waits that\nended", "their mean\nlength, days"
    return join_parts(
        [
            f"{found['subject']}. {queue_sentence(queues[0], found['last_day'])}",
            queues_table(queues) if len(queues) > 1 else table(headings, cells, 0),
        ]
    )


def queues_table(queues: list[Row]) -> str:
    headings = "Longest queues", "peak,\nships", "on\nday", "gone on\nday", "mean wait,\ndays"
    cells = [
        (
            short_name(queue["name"]),
            number(queue["peak_ships"]),
            number(queue["peak_day"]),
            "later" if queue["gone_day"] is None else number(queue["gone_day"]),
            number(queue["mean_wait_days"], ".1f"),
        )
        for queue in queues
    ]
    return table(headings, cells) if queues else ""


def _may_be_chance(figure: dict[str, Any]) -> bool:
    return bool(verdicts.may_be_chance(figure["ci_low"], figure["ci_high"]))


def _has_recovery(row: Row) -> bool:
    return bool(verdicts.has_recovery(lambda metric, part: row[metric][part]))


def _recovery(row: Row, found: dict[str, Any]) -> str:
    if (day := row["recovery_day"]["mean"]) is None:
        return f"calls are not back to normal by day {found['last_day']}"
    return f"calls are back to normal on day {day:.0f}"


def _doubt(row: Row) -> str:
    return ", which may be chance" * _may_be_chance(row["missed_during"])


def _by_share(found: dict[str, Any]) -> str:
    shares = [
        f"{_port(row)} ({row['shortfall_during']['mean']:.0%}{_doubt(row)})"
        for row in found["ports_by_share"][:3]
    ]
    return f"Hit hardest, by share of their calls: {listed(shares)}." if shares else ""


def _worst_hit(found: dict[str, Any]) -> str:
    sentences = [_by_share(found)]
    for row in found["ports_by_size"][:1]:
        text = f"{_port(row)} misses the most: {_calls(row['missed_during']['mean'])} and about "
        text += f"{large_number(row['tonnes_during']['mean'])} tonnes{_doubt(row)}"
        sentences.append(f"{text}; its {_recovery(row, found)}." if _has_recovery(row) else f"{text}.")
    return " ".join(sentences).strip()


def _port(row: Row) -> str:
    return str(row["name"].rpartition(", ")[0] or row["name"])


def _during_table(title: str, rows: list[Row]) -> str:
    headings = title, "missed\ncalls", "95%\ninterval", "share", "tonnes,\n'000", "normal\non day"
    cells = [
        (
            short_name(row["name"]),
            number(row["missed_during"]["mean"]),
            interval(row["missed_during"]),
            number(row["shortfall_during"]["mean"], "z.1%"),
            number(row["tonnes_during"]["mean"] and row["tonnes_during"]["mean"] / 1000),
            "-" if _may_be_chance(row["missed_during"]) else recovery_cell(row),  # it shows no later loss
        )
        for row in rows
    ]
    return table(headings, cells) if rows else ""


def _gains_table(rows: list[Row]) -> str:
    def cells(row: Row) -> tuple[str, ...]:
        missed, share = row["missed_during"], row["shortfall_during"]["mean"]
        low, high = (end and -end for end in (missed["ci_high"], missed["ci_low"]))
        gain = number(-missed["mean"]), interval({"ci_low": low, "ci_high": high})
        return short_name(row["name"]), *gain, number(share and -share, "z.1%")

    headings = "Ports that gain", "extra\ncalls", "95%\ninterval", "share"
    return table(headings, [cells(row) for row in rows]) if rows else ""


def recovery_cell(row: Row) -> str:
    if not _has_recovery(row):
        return "-"
    return "later" if (day := row["recovery_day"]["mean"]) is None else number(day)


def _whole_run_table(title: str, rows: list[Row]) -> str:
    headings = title, "days\nlost", "95%\ninterval", "worst\nweek"
    cells = [
        (
            short_name(row["name"]),
            number(row["paired_days_lost"]["mean"], "z.2f"),
            interval(row["paired_days_lost"], "z.2f"),
            number(row["paired_max_shortfall"]["mean"], ".1%"),
        )
        for row in rows
        if "paired_days_lost" in row
    ]
    return table(headings, cells)


def unpaired_parts(rows: list[Row]) -> list[str]:
    """Never without their intervals: with few seeds they are mostly noise."""
    headings = "The paper's metrics", "net days\nlost", "95%\ninterval", "worst\nweek", "95%\ninterval"
    cells = [
        (
            short_name(row["name"]),
            number(row["net_days_lost"]["mean"], "z.1f"),
            interval(row["net_days_lost"], "z.1f"),
            number(row["max_shortfall"]["mean"], ".1%"),
            interval(row["max_shortfall"], ".1%"),
        )
        for row in rows
        if "net_days_lost" in row
    ]
    return [
        table(headings, cells),
        "The paper's metrics compare a run with its own past, so they show a loss or a gain even when "
        "nothing is shut. Their noise is much the same in every scenario with these replicates.",
    ]


def _means(found: dict[str, Any]) -> str:
    seeds = found["seeds"]
    return f"Figures are means of {seeds} replicate{'s' * (seeds > 1)}, against baseline runs with no shock."


def brief_notes(found: dict[str, Any]) -> str:
    return " ".join([_means(found), found["normal"], *found["missing"]])


def notes(found: dict[str, Any]) -> list[str]:
    first, last = found["shock_days"]
    days = f"Missed calls are those of days {first} to {last}. " if last >= first else ""
    return [
        f"{_means(found)} {days}A day lost is one normal day's calls. {CARGO_NOTE} "
        f"{found['details']}".strip(),
        *found["missing"],
        f"World: {found['source']} {found['normal']}",
    ]
