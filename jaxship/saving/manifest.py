"""`run.json`: which run a folder belongs to, and holding the folder while that run writes to it."""

import contextlib
import json
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import filelock

from jaxship.errors import InputError
from jaxship.scenario import Scenario
from jaxship.storage import atomic_path

FORMAT_VERSION = 2
"""Of `run.json` and of the results that it describes. Format 1 lacks the arrays for `analysis.during`."""

MANIFEST = "run.json"

Meta = dict[str, Any]


def difference(theirs: Meta, ours: Meta) -> str | None:
    """What makes `theirs` another run, if anything. The seeds and the hardware do not."""
    if theirs["format"] > FORMAT_VERSION:
        return f"a newer release (jaxship {theirs['versions']['jaxship']})"
    if theirs["world"]["fingerprint"] != ours["world"]["fingerprint"]:
        world = theirs["world"]
        older = flows_from_distance(world["source"]) and not flows_from_distance(ours["world"]["source"])
        hint = ', built with flows="distance"' * older
        return f"another world ({world['source']['kind']}{hint}, fingerprint {world['fingerprint']})"
    old, new = ([Scenario.from_dict(content) for content in meta["scenarios"]] for meta in (theirs, ours))
    if old != new:
        odd = next((scenario for scenario in old if scenario not in new), None)
        if odd is None:
            return f"another list of scenarios ({len(old)}, from {old[0].label})"
        namesake = any(scenario.label == odd.label for scenario in new)
        return f"another scenario ({odd.label}{', with other settings' * namesake})"
    if theirs["versions"]["model"] != ours["versions"]["model"]:
        return f"another model version ({theirs['versions']['model']}, not {ours['versions']['model']})"
    if (theirs["detailed"], theirs["lead_days"]) != (ours["detailed"], ours["lead_days"]):
        return "a run that kept other details (`detail` or `lead_days`)"
    return None


def flows_from_distance(source: Meta) -> bool:
    """Inferred worlds that do not say so were built before there was a choice."""
    details = source["details"]
    return "assumptions" in details and {"flows": "distance", **details["assumptions"]}["flows"] == "distance"


@contextlib.contextmanager
def claimed(folder: Path, meta: Meta, what: str = "results", option: str = "--out") -> Iterator[None]:
    """Hold `folder` for this run alone. It must be new, empty or this run's already, and writable."""
    remedy = f"Choose another {option}"
    with contextlib.ExitStack() as stack:
        try:
            _check_owner(folder, meta, what, remedy)  # first, so that no lock is left in a stranger's folder
            folder.mkdir(parents=True, exist_ok=True)
            stack.enter_context(filelock.FileLock(folder / ".lock", timeout=0))
            known = _check_owner(folder, meta, what, remedy)
            for scratch in folder.glob(".????????.part.*"):
                scratch.unlink()
        except filelock.Timeout:
            raise InputError(
                f"Another jaxship is at work in {folder}. Wait for it, or choose another {option}."
            ) from None
        except OSError as error:
            raise InputError(f"Cannot write in {folder}: {error.strerror or error}. {remedy}.") from error
        write_manifest(folder, known or {**meta, "seeds": []})
        yield


def _check_owner(folder: Path, meta: Meta, what: str, remedy: str) -> Meta | None:
    if not folder.exists():
        return None
    if not folder.is_dir():
        raise InputError(f"{folder} is a file, not a folder. {remedy}.")
    if all(entry.name.startswith(".") for entry in folder.iterdir()):
        return None
    try:
        theirs = json.loads((folder / MANIFEST).read_bytes())
        other = difference(theirs, meta)
    except (FileNotFoundError, ValueError, KeyError, TypeError):
        raise InputError(
            f"{folder} holds files, but no {MANIFEST} that marks them as jaxship's {what}. {remedy}."
        ) from None
    if other:
        raise InputError(f"{folder} holds the {what} of {other}. {remedy}, or delete that folder.")
    return theirs


def write_manifest(folder: Path, meta: Meta) -> None:
    with atomic_path(folder / MANIFEST) as scratch:
        scratch.write_text(json.dumps(meta, indent=2) + "\n", encoding="utf-8")
