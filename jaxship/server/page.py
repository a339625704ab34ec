"""The what-if page: the report's own parts, with a world and no answer yet."""

from jaxship import __version__
from jaxship.analysis import wording
from jaxship.csvfile import FORMULA
from jaxship.network.counted_gates import MAIN_GATES
from jaxship.network.gate_names import gate_names
from jaxship.questions.voyages import Costs
from jaxship.report.html import about_world, page_script, page_style, page_template, script_hash
from jaxship.report.packing import Blocks
from jaxship.report.payload import world_data
from jaxship.scenario.resolve import normal_calls
from jaxship.scenario.shocks import DEFAULT_WARNING_DAYS, KINDS
from jaxship.server.presets import presets
from jaxship.world import CLASSES, World
from jaxship.world.model import per_world


@per_world
def live_page(world: World) -> str:
    blocks, gazetteer = Blocks(), world.gazetteer
    gates = {gate.name: gate.line for gate in world.network.gates}
    data = world_data(world.ports, gates, gazetteer, blocks)
    data |= {
        "blocks": blocks.listed(),
        "scenarios": [],
        "opening": 0,
        "formula": FORMULA.pattern,
        "callsADay": normal_calls(world).round(3).tolist(),
        "ownNames": [gazetteer.own_name(port) for port in gazetteer.ports],
        "gateNames": [gate_names(name) for name in gates],
        "types": [
            {"name": name, "title": wording.CLASS_TITLES[name]} for name in world.types[len(CLASSES) :]
        ],
        "laneShips": [
            {"name": name, "title": wording.CLASS_TITLES[name]}
            for name in sorted(world.types, key=lambda name: name != "container")
        ],
        "fuelPrice": Costs().usd_per_tonne_fuel,
        "shockTables": list(KINDS),
        "warningDays": DEFAULT_WARNING_DAYS,
        "mainGates": [number for number, name in enumerate(gates) if name in MAIN_GATES],
        "presets": [
            {"title": title, "about": about, "question": asked.model_dump(exclude_defaults=True)}
            for title, about, asked in presets(world)
        ],
    }
    script = page_script("live/start")
    return page_template("live/live.html").render(
        title="",
        about=about_world(world.source, wording.world_line(world.source, world.n_ships, world.n_ports)),
        data=data,
        style=page_style(["live/live"]),
        script=script,
        script_hash=script_hash(script),
        version=__version__,
    )
