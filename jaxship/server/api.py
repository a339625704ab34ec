"""The routes. Their docstrings are the API's description in `/openapi.json`."""

import asyncio
import threading
import time
from typing import Annotated, Any, Literal

from fastapi import APIRouter, Depends, HTTPException, Query, Request, Response
from pydantic import BaseModel, Field

from jaxship.analysis import VESSEL_CLASSES, Measurements
from jaxship.report.comparison_page import comparison_html
from jaxship.report.html import render_page
from jaxship.server import answers
from jaxship.server.inquiries import ExposureAsked, Inquired, Inquiry, LaneAsked, RiskAsked, SweepAsked
from jaxship.server.jobs import Job, JobQueue, JobState
from jaxship.server.questions import SCENARIO_FILE, Asked, checked_question, scenario_toml
from jaxship.server.warm_up import WarmUp, WarmUpStage
from jaxship.world import REGIONS

LONGEST_WAIT_SECONDS = 20
_POLL_SECONDS = 0.02


class Refused(BaseModel):
    error: str = Field(description="The cause, and the remedy.")
    field: dict[str, Any] | None = Field(default=None, description="What is at fault, if `?field` was given.")


class QuestionStatus(BaseModel):
    id: str
    revision: int = Field(description="Rises with every change.")
    state: JobState
    ahead: int = Field(description="The questions that are answered before this one.")
    seeds: int
    seeds_done: int
    scenario: dict[str, Any] = Field(description="As it was understood.")
    command: str = Field(description=f"Gives the same figures from `{SCENARIO_FILE}`.")
    notes: list[str]
    error: str | None = Field(description="Why it failed.")
    answer: dict[str, Any] | None = Field(
        description="From the replicates done so far, as its command prints it with `--json`."
    )


class Service:
    """What the routes share."""

    def __init__(self, jobs: JobQueue, world_name: str | None) -> None:
        self.jobs, self.world_name, self.warm_up = jobs, world_name, WarmUp(jobs)
        self.opening_results = threading.Lock()
        """Downloads and comparisons take turns, which bounds their memory."""

    def job(self, id: str) -> Job:
        if (job := self.jobs.get(id)) is None:
            raise HTTPException(404, "There is no such question, or it is no longer kept. Ask it again.")
        return job

    def results(self, id: str) -> Measurements:
        if (job := self.job(id)).results is None:
            cause = (
                "is of another kind" if isinstance(job.question, Inquiry) else f"has the state {job.state}"
            )
            raise HTTPException(
                409, f"That needs a scenario's answer that is done, and this question {cause}."
            )
        return job.results.opened()

    def scenario_file(self, id: str) -> str:
        if (scenario := (question := self.job(id).question).scenario) is None:
            raise HTTPException(409, "This question has no one scenario.")
        return scenario_toml(scenario, question.command(self.world_name))

    def inquire(self, asked: Inquired) -> QuestionStatus:
        return self.status(self.jobs.submit(Inquiry.of(asked, self.jobs.runs.world), asked.replaces))

    def status(self, job: Job) -> QuestionStatus:
        return QuestionStatus(
            id=job.id,
            revision=job.revision,
            state=job.state,
            ahead=self.jobs.ahead_of(job),
            seeds=job.question.seeds,
            seeds_done=job.seeds_done,
            scenario=job.question.scenario.to_dict() if job.question.scenario else {},
            command=job.question.command(self.world_name),
            notes=list(job.notes),
            error=job.error,
            answer=job.summary,
        )


async def _service(request: Request) -> Service:
    return request.app.state.service  # type: ignore[no-any-return]


Shared = Annotated[Service, Depends(_service)]
_REFUSALS = {
    401: "The server needs its token.",
    403: "The request's Host or Origin is not this server's.",
    422: "Something in the request is wrong.",
}
_OF_ASKING = {
    400: "The body is not a JSON object.",
    413: "The body is too large.",
    429: "Too many questions wait.",
}
_UNKNOWN = {404: "There is no such question, or it is no longer kept."}
_UNANSWERED = _UNKNOWN | {409: "The question has no such answer, or none yet."}


def _described(refusals: dict[int, str], *kinds: str) -> dict[int | str, dict[str, Any]]:
    """For the schema. `kinds` are the media types of an answer that has no model."""
    refused = {"application/json": {"schema": {"$ref": "#/components/schemas/Refused"}}}
    answer = {
        "content": {kind: {"schema": {"type": "object" if "json" in kind else "string"}} for kind in kinds}
    }
    errors: dict[int | str, dict[str, Any]] = {
        status: {"description": why, "content": refused} for status, why in refusals.items()
    }
    return errors | {200: answer} if kinds else errors


router = APIRouter(prefix="/api", responses=_described(_REFUSALS))


@router.get("/warm-up")
async def warm_up(service: Shared) -> WarmUpStage:
    """How far the server has come since it started."""
    return service.warm_up.now


@router.post("/questions", status_code=202, responses=_described(_OF_ASKING))
def ask(asked: Asked, service: Shared) -> QuestionStatus:
    """Queue a question. If its answer is still kept, it is done at once."""
    question = checked_question(asked, service.jobs.runs.world)
    return service.status(service.jobs.submit(question, asked.replaces))


@router.post("/lane", status_code=202, responses=_described(_OF_ASKING))
def lane(asked: LaneAsked, service: Shared) -> QuestionStatus:
    """Queue the question of `jaxship lane`. Follow it as any other."""
    return service.inquire(asked)


@router.post("/exposure", status_code=202, responses=_described(_OF_ASKING))
def exposure(asked: ExposureAsked, service: Shared) -> QuestionStatus:
    """Queue the question of `jaxship exposure`."""
    return service.inquire(asked)


@router.post("/sweep", status_code=202, responses=_described(_OF_ASKING))
def sweep(asked: SweepAsked, service: Shared) -> QuestionStatus:
    """Queue the question of `jaxship sweep`."""
    return service.inquire(asked)


@router.post("/risk", status_code=202, responses=_described(_OF_ASKING))
def risk(asked: RiskAsked, service: Shared) -> QuestionStatus:
    """Queue the question of `jaxship risk`."""
    return service.inquire(asked)


@router.get(
    "/questions/{id}/files/{name}",
    response_class=Response,
    responses=_described(_UNKNOWN, "text/csv", "image/png"),
)
async def file(id: str, name: str, service: Shared) -> Response:
    """A CSV file or the figure of a lane, an exposure, a sweep or a risk, as its command names them."""
    if name not in (files := service.job(id).files):
        raise HTTPException(404, f"This question has no such file. It has {', '.join(files) or 'none'}.")
    return _download(name, "image/png" if name.endswith(".png") else "text/csv", files[name])


@router.get("/questions/{id}", responses=_described(_UNKNOWN))
async def follow(
    id: str,
    service: Shared,
    request: Request,
    after: Annotated[
        int, Query(description=f"Wait up to {LONGEST_WAIT_SECONDS} s for a later revision.")
    ] = -1,
) -> QuestionStatus:
    """The question's state, and its answer so far."""
    until = time.monotonic() + LONGEST_WAIT_SECONDS
    while (job := service.job(id)).revision <= after and not job.is_over and time.monotonic() < until:
        if await request.is_disconnected():  # or it would go on counting as a connection
            break
        await asyncio.sleep(_POLL_SECONDS)
    return service.status(job)


@router.delete("/questions/{id}", responses=_described(_UNKNOWN))
async def cancel(id: str, service: Shared) -> QuestionStatus:
    """Stop a question. One that is done stays so."""
    service.jobs.cancel(id)
    return service.status(service.job(id))


@router.get(
    "/questions/{id}/page", response_class=Response, responses=_described(_UNANSWERED, "application/json")
)
async def page_data(id: str, service: Shared) -> Response:
    """The answer so far, packed for the page. Its form may change in any release."""
    if (job := service.job(id)).page is None:
        raise HTTPException(409, f"There is no answer yet: the question's state is {job.state}.")
    return Response(job.page, media_type="application/json")


Against = Annotated[str, Query(description="The id of the first question.")]
OneBehaviour = Annotated[
    Literal["paper", "adaptive"], Query(description="Which, of a question that has both.")
]


@router.get("/questions/{id}/comparison/page", responses=_described(_UNANSWERED))
def compare_for_page(
    id: str,
    service: Shared,
    against: Against,
    behaviour: OneBehaviour = "paper",
    region: Annotated[int, Query(ge=0, le=len(REGIONS))] = 0,
    ships: Annotated[int, Query(ge=0, lt=len(VESSEL_CLASSES))] = 0,
) -> dict[str, str]:
    """The comparison as the page shows it. Its form may change in any release."""
    with service.opening_results:
        found = answers.compared(service.results(against), service.results(id), behaviour)
    return {"html": comparison_html(found, ("Global", *REGIONS)[region], VESSEL_CLASSES[ships])}


@router.get("/questions/{id}/comparison", responses=_described(_UNANSWERED))
def compare(id: str, service: Shared, against: Against, behaviour: OneBehaviour = "paper") -> dict[str, Any]:
    """This question less another, replicate by replicate, as `jaxship compare --json` prints it."""
    with service.opening_results:
        return answers.comparison(service.results(against), service.results(id), behaviour)


@router.get(
    "/questions/{id}/" + SCENARIO_FILE,
    response_class=Response,
    responses=_described(_UNANSWERED, "application/toml"),
)
async def scenario_file(id: str, service: Shared) -> Response:
    """The scenario as a file, with its command in a comment."""
    return _download(SCENARIO_FILE, "application/toml", service.scenario_file(id))


@router.get(
    "/questions/{id}/report.html", response_class=Response, responses=_described(_UNANSWERED, "text/html")
)
def report(id: str, service: Shared) -> Response:
    """The report, which works offline."""
    with service.opening_results:
        return _download("report.html", "text/html", render_page(service.results(id)))


@router.get(
    "/questions/{id}/tables.zip",
    response_class=Response,
    responses=_described(_UNANSWERED, "application/zip"),
)
def tables(id: str, service: Shared) -> Response:
    """The CSV files that `jaxship run` writes, and the scenario."""
    scenario = {SCENARIO_FILE: service.scenario_file(id)}
    with service.opening_results:
        return _download("tables.zip", "application/zip", answers.tables_zip(service.results(id), scenario))


def _download(name: str, kind: str, content: str | bytes) -> Response:
    return Response(
        content, media_type=kind, headers={"content-disposition": f'attachment; filename="{name}"'}
    )
