"""Validated, immutable records whose errors name the place and the remedy."""

import reprlib
from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING, Annotated, Any, TypeAlias, TypeVar

import pydantic

from jaxship.errors import InputError, did_you_mean

_Value = TypeVar("_Value")
if TYPE_CHECKING:
    Several = Sequence[_Value]
    Converted: TypeAlias = _Value | Any
else:
    Several = tuple[_Value, ...]
    """Kept as a tuple. A type checker lets users give a list."""
    Converted = Annotated[_Value, "converted"]
    """For a field whose validator takes other types too, such as a text for a date."""

_QUOTED = reprlib.Repr()
_QUOTED.maxstring = _QUOTED.maxother = 80
_BOUNDS = {"ge": "at least", "gt": "over", "le": "at most", "lt": "under"}
_PROBLEMS = {
    "missing": "needs a value",
    "float_type": "must be a number",
    **dict.fromkeys(("int_type", "int_parsing", "int_from_float"), "must be a whole number"),
    "float_parsing": "must be a number",
}


class Checked(pydantic.BaseModel):
    model_config = pydantic.ConfigDict(frozen=True, extra="forbid", allow_inf_nan=False)

    def __init__(self, /, **values: Any) -> None:
        fields = type(self).model_fields
        for key in values.keys() - fields.keys():
            hint = did_you_mean(key, fields, cutoff=0.6) or f" The keys are {', '.join(fields)}."
            raise InputError(f"unknown key {key!r}.{hint}")
        try:
            super().__init__(**values)
        except pydantic.ValidationError as error:
            raise InputError(explain(first := error.errors()[0])).about(**field_of(first)) from None


def _key(error: Mapping[str, Any]) -> str | None:
    return next((part for part in error["loc"] if isinstance(part, str)), None)


def field_of(error: Mapping[str, Any]) -> dict[str, Any]:
    context, known = error.get("ctx", {}), {"key": _key(error)}
    for bound in context.keys() & _BOUNDS.keys():
        return known | {"problem": f"must be {_BOUNDS[bound]}", "limit": context[bound]}
    if isinstance(cause := context.get("error"), ValueError):
        return known | {"problem": str(cause), **getattr(cause, "field", {})}
    return known | {"problem": _PROBLEMS.get(error["type"], error["msg"].replace("Input should", "should"))}


def explain(error: Mapping[str, Any]) -> str:
    key = _key(error)
    if error["type"] == "missing" and len(error["loc"]) == 1:
        return f"{key} is missing. Add it."
    if error["type"] == "value_error":
        return f"{key}: {error['ctx']['error']}" if key else str(error["ctx"]["error"])
    return f"{key} = {_QUOTED.repr(error['input'])}: {error['msg'].replace('Input should', 'it should')}."
