"""The TOML form of a scenario."""

import codecs
import io
import os
import re
import tomllib
import unicodedata
from collections.abc import Iterable
from typing import Any

from jaxship.errors import InputError, did_you_mean, located
from jaxship.scenario.behaviour import Behaviour
from jaxship.scenario.shocks import KINDS, Shock
from jaxship.scenario.timeline import Timeline

FORMAT_VERSION = 1
MAX_BYTES = 1_000_000
MAX_SHOCKS = 64

_DEEPEST = 8
_TOO_DEEP = f"it nests tables or lists over {_DEEPEST} deep. Is it a scenario file?"
_TOO_LONG = "has a number of over 18 digits. Correct it."
# The parser's time and memory grow with the square of a dotted key's length.
_LONG_KEY = re.compile(r"""(\.[ \t]*+([\w-]++|"([^"\\\n]|\\.){0,99}+"|'[^'\n]{0,99}+')[ \t]*+){100}""")

_TOP_KEYS = ("version", "name", "timeline", "behaviour", *KINDS)
_TEXT_KEYS = ("name", "gate", "info", "classes", "ports", "countries", "gates", "port", "note")
_FENCED = re.compile(r"^[ \t]*(```|~~~)[^\n]*(\n.*?)^[ \t]*\1[`~ \t]*$", re.MULTILINE | re.DOTALL)
# Eight digits are a date.
_NUMBER = re.compile(r"[-+]?(\d{1,7}|\d{0,7}\.\d{1,20})")


def read_toml(path: str | os.PathLike[str]) -> dict[str, Any]:
    try:
        with open(path, "rb") as file:
            return parse_toml(_decode(file.read(MAX_BYTES + 1)))
    except OSError as error:
        raise InputError(f"cannot read it ({error.strerror}). Check the path.") from None


def parse_toml(text: str) -> dict[str, Any]:
    try:
        return _parse(text)
    except tomllib.TOMLDecodeError as error:
        raise InputError(
            f"{error}. Mend that line: text goes in straight quotes, decimals take a point, "
            "and a date is a real one written as 2021-03-23."
        ) from None
    except RecursionError:
        raise InputError(_TOO_DEEP) from None
    except InputError:
        raise
    except ValueError:  # from Python's own limit on digits
        raise InputError(f"it {_TOO_LONG}") from None


def _parse(text: str) -> dict[str, Any]:
    """A file that was pasted from a chat or a manual may have a code fence, and words around it."""
    if _LONG_KEY.search(text):
        raise InputError(_TOO_DEEP)
    try:
        return tomllib.loads(text)
    except tomllib.TOMLDecodeError:
        if len(re.findall(r"^[ \t]*(?:```|~~~)", text, re.MULTILINE)) != 2 or not (
            block := _FENCED.search(text)
        ):
            raise
    return tomllib.loads("\n" * text.count("\n", 0, block.start()) + block[2])


def _decode(raw: bytes) -> str:
    if len(raw) > MAX_BYTES:
        raise InputError(f"it is larger than {MAX_BYTES:,} bytes. Is it a scenario file?")
    encoding = "utf-16" if raw.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)) else "utf-8-sig"
    try:
        text = raw.decode(encoding)
    except UnicodeDecodeError:
        text = "\0"
    if "\0" in text:
        text = _in_another_encoding(raw)
    text = unicodedata.normalize("NFC", text)
    return text.replace("\r\n", "\n").replace("\r", "\n").replace("\N{NO-BREAK SPACE}", " ")


def _in_another_encoding(raw: bytes) -> str:
    from jaxship.readers.tabular.encoding import UndecodableError, scan

    try:
        found = scan("it", lambda: io.BytesIO(raw), len(raw))
    except UndecodableError as error:
        likeliest = f", and may be {error.likeliest}" * bool(error.likeliest)
        raise InputError(f"line {error.line} is not UTF-8{likeliest}. Save the file as UTF-8.") from None
    except InputError:
        raise InputError("it is not text. Is it a scenario file?") from None
    return raw.decode(found.encoding, found.errors).lstrip("\ufeff")


def unquoted(value: Any, key: str = "", depth: int = 0) -> Any:
    """With numbers and switches that stand in quotes as what they plainly are."""
    if depth > _DEEPEST:
        raise InputError(_TOO_DEEP)
    if isinstance(value, int) and abs(value) >= 10**18:
        raise InputError(f"{key} {_TOO_LONG}")
    if isinstance(value, dict):
        return {key: unquoted(inner, key, depth + 1) for key, inner in value.items()}
    if isinstance(value, list):
        return [unquoted(inner, key, depth + 1) for inner in value]
    if not isinstance(value, str) or key in _TEXT_KEYS:
        return value
    if _NUMBER.fullmatch(text := value.strip().lower()):
        return int(number) if (number := float(text)).is_integer() else number
    return {"true": True, "false": False}.get(text, value)


def parse_parts(content: dict[str, Any]) -> dict[str, Any]:
    """The arguments of `Scenario`."""
    if "behavior" in content and "behaviour" not in content:
        content = {"behaviour" if key == "behavior" else key: value for key, value in content.items()}
    content = unquoted(content)
    version = content.get("version", FORMAT_VERSION)
    if version != FORMAT_VERSION:
        later = isinstance(version, int) and version > FORMAT_VERSION
        remedy = "Upgrade jaxship" if later else f"It numbers the format: write version = {FORMAT_VERSION}"
        raise InputError(f"version = {version!r}, but this release reads {FORMAT_VERSION}. {remedy}.")
    for key in content.keys() - set(_TOP_KEYS):
        hint = did_you_mean(key, _TOP_KEYS, cutoff=0.6) or f" The top-level keys are {', '.join(_TOP_KEYS)}."
        raise InputError(f"unknown key {key!r}.{hint}")

    given = {table: content.get(table, []) for table in KINDS}
    listed = {table: entries if isinstance(entries, list) else [entries] for table, entries in given.items()}
    check_shock_count(sum(map(len, listed.values())))
    shocks = []
    for table, kind in KINDS.items():
        for number, entry in enumerate(listed[table], 1):
            with located(f"[[{table}]] {number}", shock=(table, number)):
                shocks.append(kind(**_table(entry)))
    with located("[timeline]"):
        timeline = Timeline(**_table(content.get("timeline", {})))
    if isinstance(behaviour := content.get("behaviour"), dict):
        with located("[behaviour]"):
            behaviour = Behaviour(**behaviour)
    name = content.get("name", "")
    return {"name": name, "timeline": timeline, "shocks": tuple(shocks), "behaviour": behaviour}


def check_shock_count(count: int) -> None:
    if count > MAX_SHOCKS:
        raise InputError(
            f"a scenario has at most {MAX_SHOCKS} shocks, not {count:,}. One shock can name many ports."
        )


def _table(entry: Any) -> dict[str, Any]:
    if not isinstance(entry, dict):
        raise InputError("write it as a heading, with its keys on the lines below.")
    return entry


def dump_parts(
    name: str, timeline: Timeline, shocks: Iterable[Shock], behaviour: Behaviour | None
) -> dict[str, Any]:
    content: dict[str, Any] = {
        "version": FORMAT_VERSION,
        "name": name,
        "timeline": timeline.model_dump(mode="json"),
    }
    if behaviour is not None:
        rules = behaviour.model_dump(mode="json")  # TOML has no null
        content["behaviour"] = rules | {"reopening_factor": behaviour.reopening_factor or False}
    for shock in shocks:
        keys = shock.model_dump(mode="json", exclude_none=True, exclude=None if shock.given else {"given"})
        content.setdefault(shock.table, []).append(keys)
    return content
