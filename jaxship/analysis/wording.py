"""Gates and scenarios in plain words."""

from collections import Counter
from collections.abc import Iterable, Sequence

from jaxship.analysis import Measurements
from jaxship.errors import fold
from jaxship.network.gate_names import usual_gate_name
from jaxship.scenario import (
    Closure,
    DemandShift,
    PortShock,
    Scenario,
    Slowdown,
    Strike,
    Surcharge,
    TransitLimit,
)
from jaxship.scenario.given import READY_MADE
from jaxship.scenario.shocks import GateShock, PlaceShock, RouteShock, Shock
from jaxship.world import Source

CLASS_TITLES = {
    "all": "All ships",
    "cargo": "Cargo",
    "dry_bulk": "Dry bulk",
    "tanker": "Tankers",
    "container": "Container ships",
    "gas": "Gas carriers",
    "other_cargo": "Other cargo ships",
    "other_tanker": "Other tankers",
}

REGIME_TITLES = {
    "none": "No notice",
    "warning": "Start known",
    "reopening": "Reopening known",
    "full": "Start and reopening known",
    "mixed": "Mixed notice",
}
_REGIME_SENTENCES = {
    "none": "Ships get no warning and do not know when it ends.",
    "warning": "Ships are warned of the start but do not know when it ends.",
    "reopening": "Ships get no warning but know when it ends.",
    "full": "Ships are warned of the start and know when it ends.",
    "mixed": "What ships know differs from shock to shock.",
}

BEHAVIOUR_TITLES = {"paper": "the paper's ships", "adaptive": "adaptive ships"}
_RULES = {
    "skip": "skip calls that would come too late",
    "divert": "divert to ports nearby",
    "catch_up": "make up time",
    "foresee": "foresee queues",
}

_READY_MADE = {"red-sea": "ships avoid the Red Sea, as they did in 2024"}

_WORLDS = {
    "built-in": "built-in world",
    "paper": "paper's world",
    "portwatch": "PortWatch world",
    "calls": "world from port calls",
}

_SPELLINGS = {
    "babelmandeb": "Bab el-Mandeb",
    "goodhope": "Cape of Good Hope",
    "greatbelt": "Great Belt",
    "oresund": "Øresund",
    "malaccasouth": "Malacca (south)",
}


def gate_title(name: str) -> str:
    name = usual_gate_name(name)
    return _SPELLINGS.get(fold(name), name[:1].upper() + name[1:])


def listed(names: Sequence[str], most: int = 4) -> str:
    if len(names) > most:
        names = [*names[: most - 1], f"{len(names) - most + 1} more"]
    return " and ".join([", ".join(names[:-1]), names[-1]] if len(names) > 1 else names)


def days_text(days: float) -> str:
    if 0 < days < 1:
        return f"{24 * days:.3g} hour{'' if round(24 * days, 2) == 1 else 's'}"
    return f"{round(days, 1):,g} day{'' if round(days, 1) == 1 else 's'}"


def rounded_days(days: float) -> float:
    """Never 0, unless it is."""
    return round(days, 2) if days >= 1 else float(f"{days:.3g}")


def is_plain_closure(scenario: Scenario) -> bool:
    """Whether it only shuts gates, to all ships and all at once, so that its name says everything."""
    return len(set(scenario.windows())) == 1 and all(
        isinstance(shock, Closure)
        and (shock.share, shock.classes, shock.reopening_per_day) == (1, None, None)
        for shock in scenario.shocks
    )


def shut_ports(scenario: Scenario) -> tuple[str, ...]:
    """Their names, if all that it does is to shut some ports from day 0."""
    match scenario.shocks:
        case [PortShock(berth_factor=0, stay_factor=1, start=0, countries=(), radius_nm=None) as shock]:
            return () if isinstance(shock, Strike) or shock.reopening_factor else tuple(shock.ports)
    return ()


def family(scenario: Scenario) -> str:
    """What happens, leaving out for how long and with what notice: `Panama and Suez`."""
    if is_plain_closure(scenario):
        return listed([gate_title(name) for name in scenario.closed.split("+")])
    return _plain_label(scenario) if scenario.shocks or scenario.name else "No shock"


def _plain_label(scenario: Scenario) -> str:
    return scenario.label if scenario.behaviour is None else scenario.label.removesuffix("-adaptive")


def _ships_suffix(scenario: Scenario) -> str:
    return "" if scenario.behaviour is None else " with adaptive ships"


def ships_title(name: str) -> str:
    return CLASS_TITLES[name] + " ships" * (name in ("cargo", "dry_bulk"))


def class_suffix(vessel_class: str) -> str:
    return "" if vessel_class == "all" else f" ({CLASS_TITLES[vessel_class].lower()})"


def families(scenarios: Iterable[Scenario]) -> dict[str, str]:
    """By label. Scenarios that family, length and regime do not tell apart are each a family of their own."""
    keys = {
        scenario.label: (
            family(scenario) + _ships_suffix(scenario),
            rounded_days(scenario.days),
            scenario.info,
        )
        for scenario in scenarios
    }
    counts = Counter(keys.values())
    return {label: key[0] if counts[key] == 1 else label for label, key in keys.items()}


def provenance(results: Measurements) -> str:
    world, seeds = results.meta["world"], len(results.seeds)
    return (
        f"{world_line(results.source, world['ships'], world['ports'])}, {seeds} replicate{'s' * (seeds != 1)}"
    )


def world_line(source: Source, ships: int, ports: int) -> str:
    return f"{_WORLDS.get(source.kind, 'custom world')}: {ships:,} ships, {ports:,} ports"


def subject(scenario: Scenario) -> str:
    """The start of a sentence: `Closing Suez for 30 days`."""
    given = ", on top of a standing disruption" * bool(scenario.given and scenario.shocks)
    return _event(scenario) + _ships_suffix(scenario) + given


def _event(scenario: Scenario) -> str:
    if is_plain_closure(scenario):
        return f"Closing {family(scenario)} for {days_text(scenario.days)}"
    if ports := shut_ports(scenario):
        return f"Shutting {listed(ports)} for {days_text(scenario.days)}"
    if scenario.name or not scenario.shocks:
        return f"The scenario “{_plain_label(scenario)}”" if scenario.shocks else "A run with no shock"
    lasting = "for" if len(set(scenario.windows())) == 1 else "over"
    return f"{_doing(scenario.shocks)} {lasting} {days_text(scenario.days)}"


def _doing(shocks: Sequence[Shock]) -> str:
    """`Slowing Suez`. `details` has the figures."""
    verbs, places = set(map(_verb, shocks)), [place for shock in shocks for place in places_of(shock)]
    return f"{verbs.pop() if len(verbs) == 1 else 'Disrupting'} {listed(list(dict.fromkeys(places)))}"


def places_of(shock: Shock) -> list[str]:
    if isinstance(shock, GateShock):
        return [gate_title(shock.gate)]
    assert isinstance(shock, PlaceShock)
    if shock.radius_nm is None or shock.lat is None or shock.lon is None:
        return [*shock.ports, *shock.countries]
    centre = f"{abs(shock.lat):g}°{'NS'[shock.lat < 0]} {abs(shock.lon):g}°{'EW'[shock.lon < 0]}"
    return [*shock.ports, *shock.countries, f"the ports within {shock.radius_nm:,g} nm of {centre}"]


def _verb(shock: Shock) -> str:
    match shock:
        case Closure():
            return "Closing" if (shock.share, shock.classes) == (1, None) else "Partly closing"
        case Strike():
            return "A strike at"
        case PortShock(berth_factor=0):
            return "Shutting"
        case Slowdown():
            return "Slowing"
        case PortShock(berth_factor=1) if shock.stay_factor > 1:
            return "Slowing"
        case TransitLimit():
            return "Limiting"
        case PortShock(stay_factor=1) if shock.berth_factor < 1:
            return "Limiting"
        case Surcharge():
            return "A surcharge at"
        case DemandShift():
            return "Shifting demand for"
    return "Changing berths or stays at"


def details(scenario: Scenario, with_behaviour: bool = True) -> str:
    """What `subject` leaves unsaid."""
    sentences = []
    if not is_plain_closure(scenario) and not shut_ports(scenario):
        for shock, (start, end) in zip(scenario.shocks, scenario.windows(), strict=True):
            sentences.append(f"{_what(shock)} from day {round(start, 1):g} for {days_text(end - start)}.")
            if isinstance(shock, Closure) and shock.reopening_per_day:
                sentences.append(
                    f"It then passes {shock.reopening_per_day} ships a day until its backlog is gone."
                )
            if isinstance(shock, PortShock) and shock.reopening_factor:
                sentences.append(_reopening_sentence(shock.reopening_factor))
    if any(isinstance(shock, RouteShock) for shock in scenario.shocks):
        sentences.append(_REGIME_SENTENCES[scenario.info])
    if with_behaviour and scenario.shocks:
        sentences.append(_behaviour_sentence(scenario))
        shuts = (own for own in scenario.shocks if isinstance(own, PortShock) and own.berth_factor == 0)
        usual = scenario.behaviour and scenario.behaviour.reopening_factor
        if usual and any(own.reopening_factor is None for own in shuts):
            sentences.append(_reopening_sentence(usual))
    if scenario.given:
        sentences.append(f"The baseline run has this too: {_given(scenario)}.")
    if scenario.day_zero:
        sentences.append(f"Day 0 is {scenario.day_zero:%Y-%m-%d}.")
    return " ".join(sentences)


def _reopening_sentence(factor: float) -> str:
    return f"A reopened port takes at most {factor:g} times its normal calls a day while it has a queue."


def normal(source: Source, scenario: Scenario) -> str:
    """Which years a run's normal traffic is from."""
    years = source.years()
    text = (
        f"Normal traffic is that of {years}" if years else "The years of its normal traffic are not recorded"
    )
    return f"{text}, changed by a standing disruption." if scenario.given else f"{text}."


def _given(scenario: Scenario) -> str:
    named = (_READY_MADE[name] for name, shocks in READY_MADE.items() if set(shocks) == set(scenario.given))
    return next(named, "; ".join(map(_what, scenario.given)))


def _behaviour_sentence(scenario: Scenario) -> str:
    if scenario.behaviour is None:
        return "As in the paper, ships keep every call and never make up time."
    rules = [text for name, text in _RULES.items() if getattr(scenario.behaviour, name)]
    return f"Adaptive ships {listed(rules)}." if rules else "Every adaptive rule is switched off."


def _what(shock: Shock) -> str:
    if isinstance(shock, RouteShock):
        ships = (
            f"{listed([name.replace('_', ' ') for name in shock.classes])} ships"
            if shock.classes
            else "ships"
        )
        who = f"all {ships}" if shock.share == 1 else f"{100 * shock.share:.3g}% of {ships}"
        if isinstance(shock, Slowdown):
            return f"{gate_title(shock.gate)} takes {shock.extra_hours:g} hours longer for {who}"
        if isinstance(shock, Surcharge):
            return f"{gate_title(shock.gate)} counts as {days_text(shock.extra_days)} longer for {who}"
        return f"{gate_title(shock.gate)} is closed to {who}"
    if isinstance(shock, TransitLimit):
        return f"{gate_title(shock.gate)} passes at most {shock.per_day} ships a day"
    assert isinstance(shock, PortShock | DemandShift)
    places = listed(places_of(shock))
    if isinstance(shock, DemandShift):
        return f"Demand for {places} is scaled by {shock.factor:g}"
    if isinstance(shock, Strike):
        return f"All work stops in {places}"
    if shock.berth_factor == 0:
        return f"All berths in {places} are shut"
    return f"In {places}, berths are scaled by {shock.berth_factor:g} and stays by {shock.stay_factor:g}"


def large_number(value: float) -> str:
    """To two digits, as befits an indicative figure: `1.2 million`."""
    value = float(f"{value:.2g}") if abs(value) >= 10 else round(value)
    for size, word in ((1e12, "trillion"), (1e9, "billion"), (1e6, "million")):
        if abs(value) >= size:
            return f"{value / size:,g} {word}"
    return f"{value:z,.0f}"
