"""What every reader is given and gives back."""

from dataclasses import dataclass, field
from typing import Literal, NamedTuple

from thermoterm.engine.thermo.substance import Substance


@dataclass(frozen=True)
class ReadOptions:
    P0: float | None = None  # Pa; the standard pressure, where the file states none
    transport: str | None = None  # path of a CHEMKIN transport file


class Problem(NamedTuple):
    """A record that was dropped, or kept with a repair or a doubt."""

    kind: Literal["skipped", "duplicate", "repaired", "warning"]
    file: str
    line: int
    name: str
    cause: str

    def __str__(self) -> str:
        place = f"{self.file}:{self.line}" if self.line else self.file
        return f"{place}: {' '.join(filter(None, [self.kind, self.name]))}: {self.cause}"


@dataclass
class Reading:
    format: str
    records: list[Substance] = field(default_factory=list)  # in file order, without the duplicates
    problems: list[Problem] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)  # assumptions, such as the standard pressure
    about: dict[str, str] = field(default_factory=dict)  # title, origin, licence

    def count(self, kind: str) -> int:
        return sum(problem.kind == kind for problem in self.problems)

    @property
    def summary(self) -> str:
        return (
            f"{len(self.records)} read, {self.count('duplicate')} duplicate, {self.count('skipped')} skipped"
        )
