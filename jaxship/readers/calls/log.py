"""The account of what cleaning did to the records."""

from collections.abc import Iterable
from dataclasses import dataclass, field


@dataclass
class Log:
    dropped: list[dict] = field(default_factory=list)
    """`count`, `unit` and `reason` of all that was left out."""
    notes: list[str] = field(default_factory=list)
    """What was mended, inferred or assumed."""

    def drop(self, count: float, unit: str, reason: str) -> None:
        if count:
            self.dropped.append({"count": int(count), "unit": unit, "reason": reason})

    def note(self, count: float, unit: str, what: str) -> None:
        if count:
            self.notes.append(f"{counted(count, unit)} {what}.")

    def lines(self) -> list[str]:
        dropped = [f"Dropped {counted(d['count'], d['unit'])} {d['reason']}." for d in self.dropped]
        return dropped + self.notes


def counted(count: float, unit: str) -> str:
    return f"{int(count):,} {unit}{'' if count == 1 else 's'}"


def examples(names: Iterable[object], most: int = 8) -> str:
    shown = [repr(str(name)[:40]) for name in names]
    return ", ".join(shown[:most]) + (f" and {len(shown) - most:,} more" if len(shown) > most else "")
