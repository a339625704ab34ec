"""The page and the API as one application, in which every refusal has one form."""

from fastapi import FastAPI, Request
from fastapi.exceptions import RequestValidationError
from fastapi.responses import HTMLResponse, Response
from starlette.exceptions import HTTPException
from starlette.routing import Match

from jaxship import __version__
from jaxship.errors import InputError
from jaxship.scenario.checked import explain, field_of
from jaxship.server.api import Refused, Service, router
from jaxship.server.guards import Access, Guards, refusal
from jaxship.server.jobs import QueueFull
from jaxship.server.page import live_page

_NOT_JSON = "The body is not a JSON object. Send one, with Content-Type: application/json."


def make_app(service: Service, access: Access) -> Guards:
    # FastAPI's own pages of documentation load their scripts from the internet.
    app = FastAPI(title="jaxship", version=__version__, docs_url=None, redoc_url=None, redirect_slashes=False)
    app.state.service, page = service, live_page(service.jobs.runs.world)
    app.include_router(router)
    for kind in (InputError, RequestValidationError, HTTPException):
        app.add_exception_handler(kind, _refuse)

    @app.get("/", include_in_schema=False)
    async def index() -> HTMLResponse:
        return HTMLResponse(page)

    schema = app.openapi()  # which it keeps
    schema["components"]["schemas"]["Refused"] = Refused.model_json_schema()
    schema["components"]["securitySchemes"] = {"token": {"type": "http", "scheme": "bearer"}}
    schema |= {"servers": [{"url": "."}], "security": [{"token": []}] if access.token else []}
    return Guards(app, access)


def _methods(request: Request) -> str:
    """Starlette would name only those of the first route with that path."""
    routes = [route for route in router.routes if route.matches(request.scope)[0] != Match.NONE]
    methods = {method for route in routes for method in getattr(route, "methods", ())} or {"GET"}
    return ", ".join(sorted(methods | ({"HEAD"} if "GET" in methods else set())))


def _refuse(request: Request, error: Exception) -> Response:
    if isinstance(error, HTTPException):
        response = refusal(error.status_code, _NOT_JSON if error.status_code == 400 else error.detail)
        if error.status_code == 405:
            response.headers["allow"] = _methods(request)
        return response
    if isinstance(error, RequestValidationError):
        first = dict(error.errors()[0])
        first["loc"] = first["loc"][1:]
        if first["type"] == "json_invalid" or not first["loc"]:
            return refusal(400, _NOT_JSON)
        error = InputError(explain(first)).about(**field_of(first))
    assert isinstance(error, InputError)
    more = {"field": dict(error.field)} if "field" in request.query_params else {}
    return refusal(429 if isinstance(error, QueueFull) else 422, str(error), **more)
