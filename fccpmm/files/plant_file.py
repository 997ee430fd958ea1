"""A plant as it is stored and exported: a short JSON record, and a scenario for the proposal and for each release."""

import io
import json
import zipfile
import zlib
from collections.abc import Callable
from dataclasses import dataclass, replace
from datetime import datetime
from typing import Literal, NamedTuple

from pydantic import AwareDatetime, NonNegativeInt

from fccpmm.core import limits
from fccpmm.core.errors import Faults, InputError
from fccpmm.core.problem import Problem
from fccpmm.core.schema import Record
from fccpmm.core.settings import Effort
from fccpmm.core.text import quoted
from fccpmm.files.plan_json import json_object
from fccpmm.files.scenario import Scenario, parse_scenario, scenario_json
from fccpmm.files.source import Source
from fccpmm.results.result import Result
from fccpmm.weeks.case import Case
from fccpmm.weeks.history import ClosedPeriod, History, Release

FORMAT = 1
MARK = "fccpmm_plant"
RECORD, PROPOSAL = "plant.json", "proposal.json"


class Work(NamedTuple):
    """All that is kept of a plant or a draft."""

    case: Case
    proposal: Result  # for the case's problem; without a plan while the search goes on
    effort: Effort | None = None

    @classmethod
    def of(cls, scenario: Scenario) -> "Work":
        problem = scenario.result.problem
        return cls(Case(problem, scenario.name, not problem.sample_factory), scenario.result, scenario.effort)


class _Release(Record):
    at: AwareDatetime
    period: str


class _Plant(Record):
    fccpmm_plant: Literal[1]
    own_factory: bool
    what_if: bool
    frozen: NonNegativeInt
    free: bool
    releases: list[_Release]
    closed: tuple[ClosedPeriod, ...]


@dataclass(frozen=True)
class Packed:
    """A release's scenario, compressed. Calling it reads it and checks its plan."""

    data: bytes
    name: str

    def text(self) -> bytes:
        try:
            return zlib.decompress(self.data)
        except zlib.error:
            raise InputError(f"{self.name} is missing or damaged.") from None

    def __call__(self) -> Result:
        result = parse_scenario(Source(self.name, self.text())).result
        if result.best is None:
            raise InputError(f"{self.name} holds no plan.")
        return result


def packed(release: Release) -> Packed:
    """As it was read, or else newly written and known to open."""
    if isinstance(release.read, Packed):
        return release.read
    name = f"Released for {release.period}"
    written = Packed(zlib.compress(scenario_json(Scenario(name, "", release.result)).encode()), "The release")
    written()
    return written


def record_json(case: Case) -> str:
    """All of the case but its problem, its name and its released plans themselves."""
    releases = [{"at": each.at, "period": each.period} for each in case.history.releases]
    choices = {key: getattr(case, key) for key in ("own_factory", "what_if", "frozen", "free")}
    record = _Plant.of({MARK: FORMAT, **choices, "releases": releases, "closed": case.history.closed})
    return json.dumps(record.data(), ensure_ascii=False, indent=1)


def proposal_json(work: Work) -> str:
    """The case's name, problem, effort and proposed plan, as a scenario."""
    return scenario_json(Scenario(work.case.title, "", work.proposal, work.effort))


def require_readable(problem: Problem) -> None:
    """What would not open again must never replace what does."""
    parse_scenario(Source("The case", scenario_json(Scenario("", "", Result(problem))).encode()))


def work_from(record: bytes, proposal: bytes, plans: Callable[[int, datetime], bytes], name: str) -> Work:
    """`plans` gives the compressed scenario of the release with this number and time."""
    data = json_object(Source(name, record))
    if isinstance(version := data.get(MARK), int) and version > FORMAT:
        raise InputError(f"{name}: format {quoted(version)} is from a newer FCCPMM. Upgrade to open it.")
    plant, work = _Plant.of(data, lambda _: f"{name}: "), Work.of(parse_scenario(Source(name, proposal)))
    if len({each.at for each in plant.releases}) < len(plant.releases):
        raise InputError(f"{name}: two releases have the same time.")
    history = History(
        tuple(
            Release(each.at, each.period, Packed(plans(number, each.at), f"{name}, release {number}"))
            for number, each in enumerate(plant.releases, 1)
        ),
        plant.closed,
    )
    if history.released:
        _ = history.released.result  # Every page needs it, so a fault must show now.
    case = replace(
        work.case,
        own_factory=plant.own_factory,
        history=history,
        frozen=plant.frozen,
        free=plant.free,
        what_if=plant.what_if,
    )
    return work._replace(case=case)


def _member(number: int) -> str:
    return f"releases/{number:04}.json"


def plant_zip(work: Work) -> bytes:
    """The whole plant as one file."""
    with zipfile.ZipFile(buffer := io.BytesIO(), "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr(RECORD, record_json(work.case))
        archive.writestr(PROPOSAL, proposal_json(work))
        for number, release in enumerate(work.case.history.releases, 1):
            archive.writestr(_member(number), packed(release).text())
    return buffer.getvalue()


def parse_plant(source: Source) -> Work:
    """An exported plant or scenario, with every plan in it checked again."""
    if not source.data.startswith(b"PK"):
        return Work.of(parse_scenario(source))

    def read(member: str) -> bytes:
        if member not in archive.namelist():
            raise InputError(f"{source.name}: this is not a whole exported plant: it holds no {member}.")
        with archive.open(member) as file:
            return Source(f"{source.name}, {member}", file.read(limits.FILE_BYTES + 1)).data

    try:
        with zipfile.ZipFile(io.BytesIO(source.data)) as archive:
            work = work_from(read(RECORD), read(PROPOSAL), lambda n, _: zlib.compress(read(_member(n))), source.name)
    except (zipfile.BadZipFile, zlib.error, EOFError, NotImplementedError, RuntimeError) as error:
        raise InputError(f"{source.name}: the file is damaged ({error}). Export the plant again.") from None
    faults = Faults()
    for release in work.case.history.releases:
        with faults.gathering():
            release.read()
    faults.raise_any()
    return work
