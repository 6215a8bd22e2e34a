"""The objects of VROOM's JSON, with every key that it documents. Any other key is refused."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from typing import Annotated, Any, Literal, NamedTuple

from pydantic import (
    AfterValidator,
    BaseModel,
    ConfigDict,
    Field,
    ValidationError,
    ValidationInfo,
    model_validator,
)

from adapters.errors import InputError, ignore_remedy
from adapters.io import intake
from adapters.io.cells.columns import is_ignored
from adapters.io.records import ReadOptions, quoted

#: The cost of an hour's travel, which makes the cost a number of seconds.
USUAL_PER_HOUR = 3600
USUAL_PROFILE = "car"


def _ordered(window: tuple[int, int]) -> tuple[int, int]:
    if window[0] > window[1]:
        raise ValueError("the window ends before it starts")
    return window


Id = Annotated[int, Field(ge=0, lt=2**64)]
Count = Annotated[int, Field(ge=0, le=2**53)]
Window = Annotated[tuple[Count, Count], AfterValidator(_ordered)]
Windows = Annotated[list[Window], Field(min_length=1)]
Point = tuple[Annotated[float, Field(ge=-180, le=180)], Annotated[float, Field(ge=-90, le=90)]]
Priority = Annotated[int, Field(ge=0, le=100)]


class _Record(BaseModel):
    model_config = ConfigDict(extra="forbid", frozen=True)

    @model_validator(mode="before")
    @classmethod
    def _without_blank_or_ignored(cls, data: Any, info: ValidationInfo) -> Any:
        if not isinstance(data, Mapping):
            return data
        kept = {key: value for key, value in data.items() if value is not None}
        options = info.context or ReadOptions()
        for key in list(kept) if options.ignore else ():
            if is_ignored(options, None, str(key)):
                intake.leave_aside(None, str(key))
                del kept[key]
        return kept


class Location(NamedTuple):
    point: tuple[float, float] | None
    #: The row and the column in the matrices.
    row: int | None

    def keys(self) -> dict[str, Any]:
        """As a step of the answer has them."""
        keys = {"location": self.point, "location_index": self.row}
        return {key: value for key, value in keys.items() if value is not None}


class Task(_Record):
    id: Id
    description: str = ""
    location: Point | None = None
    location_index: Count | None = None
    setup: Count = 0
    service: Count = 0
    setup_per_type: dict[str, Count] = {}
    service_per_type: dict[str, Count] = {}
    time_windows: Windows | None = None

    @property
    def place(self) -> Location:
        return Location(self.location, self.location_index)


class _Order(_Record):
    amount: list[Count] | None = None
    skills: list[Id] = []
    priority: Priority = 0


class Job(Task, _Order):
    delivery: list[Count] | None = None
    pickup: list[Count] | None = None


class Shipment(_Order):
    pickup: Task
    delivery: Task


class Costs(_Record):
    fixed: Count = 0
    per_hour: Count = USUAL_PER_HOUR
    per_task_hour: Count = 0
    per_km: Count = 0


class Break(_Record):
    id: Id
    time_windows: Windows | None = None
    service: Count = 0
    description: str = ""
    max_load: list[Count] | None = None


class VehicleStep(_Record):
    type: Literal["start", "job", "pickup", "delivery", "break", "end"]
    id: Id | None = None

    @property
    def name(self) -> str:
        return f"{self.type} {self.id}"


class Vehicle(_Record):
    id: Id
    profile: str = USUAL_PROFILE
    description: str = ""
    start: Point | None = None
    start_index: Count | None = None
    end: Point | None = None
    end_index: Count | None = None
    capacity: list[Count] | None = None
    costs: Costs = Costs()
    skills: list[Id] = []
    type: str = ""
    time_window: Window | None = None
    breaks: list[Break] = []
    speed_factor: Annotated[float, Field(ge=1e-6, le=5)] = 1
    max_tasks: Id | None = None
    max_travel_time: Count | None = None
    max_distance: Count | None = None
    steps: list[VehicleStep] = []

    @property
    def ends(self) -> tuple[Location | None, Location | None]:
        start, end = Location(self.start, self.start_index), Location(self.end, self.end_index)
        return start if start.keys() else None, end if end.keys() else None

    @property
    def slowness(self) -> float:
        """What travel times are multiplied by, which VROOM rounds to hundredths."""
        return int(1 / self.speed_factor * 100 + 0.5) / 100


class Matrices(_Record):
    """NumPy checks their cells, as there may be millions."""

    durations: Any = None
    distances: Any = None
    costs: Any = None


class ServerOptions(_Record):
    """What vroom-express takes in place of flags."""

    g: bool = False


class Listed(NamedTuple):
    """A task, with the job or the shipment that it is a part of."""

    type: str
    task: Task
    order: Job | Shipment

    @property
    def name(self) -> str:
        return f"{self.type} {self.task.id}"


class Problem(_Record):
    jobs: list[Job] = []
    shipments: list[Shipment] = []
    vehicles: Annotated[list[Vehicle], Field(min_length=1)]
    matrices: dict[str, Matrices] = {}
    matrix: Any = None
    options: ServerOptions = ServerOptions()

    def tasks(self) -> Iterator[Listed]:
        """A shipment's delivery follows its pickup."""
        yield from (Listed("job", job, job) for job in self.jobs)
        for shipment in self.shipments:
            yield Listed("pickup", shipment.pickup, shipment)
            yield Listed("delivery", shipment.delivery, shipment)


def parsed(data: Mapping[str, Any], options: ReadOptions, file: str | None) -> Problem:
    try:
        return Problem.model_validate(data, context=options)
    except ValidationError as faults:
        unknown = set()
        for fault in faults.errors(include_url=False):
            path = "".join(f"[{k}]" if isinstance(k, int) else f".{k}" for k in fault["loc"])[1:]
            if fault["type"] != "extra_forbidden":
                text = fault["msg"].removeprefix("Value error, ")
                intake.refuse(InputError(f"{quoted(path)}: {text}", file=file))
            elif (key := str(fault["loc"][-1])) not in unknown:
                unknown.add(key)
                intake.refuse(_unknown_key(key, path, file))
        intake.settle()
        raise


def _unknown_key(key: str, path: str, file: str | None) -> InputError:
    problem, remedy = f"{quoted(path)} is not a key that Tourwright knows", ignore_remedy(key)
    if key in ("service_at", "service_after", "service_before"):
        problem = f"{quoted(path)} is for VROOM's plan mode, which Tourwright does not have"
        remedy = f"Put the time in the task's time_windows. {remedy}"
    return InputError(problem, file=file, remedy=remedy)
