"""What a cluster's workers do. All that travels is JSON and plain arrays, so their libraries may differ."""

import collections
import threading

import jax

from jaxship.runner.batch import Batch, steps
from jaxship.runner.device_setup import DeviceSetup
from jaxship.runner.devices import find_devices
from jaxship.runner.maps import map_steps
from jaxship.runner.plan import RunPlan, make_plan
from jaxship.scenario import Scenario
from jaxship.scenario.shocks import KINDS
from jaxship.storage import Arrays
from jaxship.storage.archives import archive_bytes, parse_archive
from jaxship.world import World
from jaxship.world.store import flatten, unflatten

_VERSION = 1

_setups: dict[str, DeviceSetup] = {}
_lock = threading.Lock()


def pack_plan(plan: RunPlan) -> bytes:
    world, arrays = flatten(plan.world.parts())
    # A scenario's file groups its shocks by kind, and here they must keep their order.
    scenarios = [
        [scenario.to_dict(), [[shock.table, shock.model_dump(mode="json")] for shock in scenario.shocks]]
        for scenario in plan.scenarios
    ]
    detail = [plan.scenarios[number].label for number in plan.detailed]
    meta = {"world": world, "scenarios": scenarios, "detail": detail, "lead_days": plan.lead_days}
    return archive_bytes("plan", _VERSION, meta | {"cache": plan.cache, "engine": plan.engine}, arrays)


def unpack_plan(packed: bytes) -> RunPlan:
    meta, arrays = parse_archive(packed, "plan", _VERSION)
    scenarios = [
        Scenario.from_dict(content).model_copy(
            update={"shocks": tuple(KINDS[table](**values) for table, values in shocks)}
        )
        for content, shocks in meta["scenarios"]
    ]
    world = World(**unflatten(meta["world"], arrays)._asdict())
    return make_plan(
        scenarios,
        world,
        meta["detail"],
        meta["lead_days"],
        cache=meta["cache"],
        engine=meta.get("engine", "auto"),
    )


def simulate(key: str, plan: bytes, device: str, seeds: list[int]) -> bytes:
    """A batch, or with no seeds the maps. A worker keeps the latest run's tables."""
    with _lock:
        if key not in _setups:
            _setups.clear()
            own = unpack_plan(plan)
            _setups[key] = DeviceSetup(own, find_devices(device, own.engine)[0])
            # Its threads are at different scenarios, so it cannot take them a group at a time.
            _setups[key].hold(range(len(own.scenarios)))
        setup = _setups[key]
    with jax.default_device(setup.device):
        batches = steps(setup, Batch(tuple(seeds)), len(setup.plan.scenarios))
        stages = (batch.found for batch in batches) if seeds else map_steps(setup)
        found = collections.deque(stages, maxlen=1).pop()
    notes = [f"A worker uses the {setup.simulator.engine.name} engine.", *setup.notes]
    return archive_bytes("batch", _VERSION, {"notes": notes}, found)


def unpack_batch(packed: bytes) -> tuple[Arrays, list[str]]:
    """What `simulate` found, and its notes."""
    meta, found = parse_archive(packed, "batch", _VERSION)
    return found, meta["notes"]
