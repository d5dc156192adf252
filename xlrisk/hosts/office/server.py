"""Calculates for Excel's custom functions, over HTTPS on loopback. It answers only its own pages."""

import asyncio
import json
import math
import os
import re
import socket
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from pathlib import Path
from typing import Any, NamedTuple

import uvicorn
from starlette.exceptions import HTTPException
from starlette.requests import ClientDisconnect, Request
from starlette.responses import Response
from starlette.types import Receive, Scope, Send

from xlrisk import __version__
from xlrisk.cells import Cell, CellError
from xlrisk.errors import VALUE, RiskError
from xlrisk.functions import CATALOGUE, RiskFunction, refusals
from xlrisk.hosts.office import build, certificate
from xlrisk.hosts.office.needs import CERTIFICATE, KEY, MANIFEST

MOST_CALLS = 500
MOST_BYTES = 32 * 2**20
MOST_RESULT_CELLS = 5_000_000
_LONGEST_NAME = 400  # of a cell or an error, which the log of refusals keeps
_TYPES = {".html": "text/html", ".js": "text/javascript", ".css": "text/css", ".png": "image/png"}
_HEADERS = {"Cache-Control": "no-store", "X-Content-Type-Options": "nosniff"}
# Excel on the web fetches functions.json, which is the same for everyone, from its own page.
_WEB_EXCEL = re.compile(r"https://[a-z0-9.-]+\.(officeapps\.live\.com|cloud\.microsoft)")


class Call(NamedTuple):
    function: RiskFunction
    args: list[Any]
    cell: str


def _name(text: Any) -> str:
    if not isinstance(text, str) or len(text) > _LONGEST_NAME:
        raise ValueError(f"a function, a cell and an error are each named by up to {_LONGEST_NAME} characters")
    return text


def _incoming(cell: Any) -> Any:
    if isinstance(cell, dict):
        return CellError(_name(cell["error"]))
    if isinstance(cell, list) or (isinstance(cell, float) and not math.isfinite(cell)):
        raise ValueError("a cell is a finite number, text, a boolean, null or an error")
    return cell


def _argument(rows: Any) -> Any:
    if rows is None:
        return None
    if not (isinstance(rows, list) and rows and all(isinstance(r, list) and 0 < len(r) == len(rows[0]) for r in rows)):
        raise ValueError("an argument is null, or rows of one length")
    return [[_incoming(cell) for cell in row] for row in rows]


def _calls(body: bytes) -> list[Call]:
    try:
        calls = json.loads(body, parse_int=float, parse_constant=float)["calls"]
        if len(calls) > MOST_CALLS:
            raise HTTPException(413, f"a request holds at most {MOST_CALLS} calls")
        if unknown := [call["name"] for call in calls if _name(call["name"]) not in CATALOGUE]:
            raise ValueError(f"{unknown[0]} is not an xlrisk function; after an upgrade, run: xlrisk install office")
        return [
            Call(CATALOGUE[call["name"]], [_argument(rows) for rows in call["args"]], _name(call.get("cell") or ""))
            for call in calls
        ]
    except ValueError as error:
        raise HTTPException(400, str(error)) from None
    except (KeyError, TypeError, RecursionError):
        raise HTTPException(400, 'a request is {"calls": [{"name", "args", "cell"}]}') from None


def _outgoing(cell: Cell) -> Any:
    return {"error": cell.code, "reason": cell.reason} if isinstance(cell, CellError) else cell


def _calculate(call: Call) -> list[list[Any]]:
    return [[_outgoing(cell) for cell in row] for row in call.function.call_from_cell(call.args, call.cell)]


def _json(content: Any, status: int = 200) -> Response:
    return Response(json.dumps(content, allow_nan=False), status, _HEADERS, "application/json")


class Application:
    def __init__(self, port: int) -> None:
        self.host = f"localhost:{port}"
        # Read once, so that no request names a file.
        self.pages = build.pages() | {"catalogue": json.dumps(build.catalogue()).encode()}
        self.workers = {slow: ThreadPoolExecutor(1) for slow in (False, True)}

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        try:
            response = await self._answer(Request(scope, receive))
        except HTTPException as refusal:
            response = _json({"reason": refusal.detail}, refusal.status_code)
        except ClientDisconnect:
            return
        await response(scope, receive, send)

    async def _answer(self, request: Request) -> Response:
        name, origin = request.scope["path"][1:], request.headers.get("origin")
        if request.headers.getlist("host") != [self.host]:
            raise HTTPException(403, f"this server answers only as {self.host}")
        is_web_excel = name == "functions.json" and _WEB_EXCEL.fullmatch(origin or "")
        # A browser leaves the origin out of a page's own GET, but never out of a POST.
        if origin != f"https://{self.host}" and not (request.method == "GET" and (origin is None or is_web_excel)):
            raise HTTPException(403, "this server answers only its own pages")
        if (request.method, name) == ("POST", "calls"):
            return await self._results(request, await asyncio.to_thread(_calls, await _body(request)))
        if (request.method, name) == ("GET", "status"):
            return _json({"version": __version__, "refusals": [one._asdict() for one in refusals.latest(50)]})
        if request.method != "GET" or name not in self.pages:
            raise HTTPException(404, "there is no such page")
        shared = {"Access-Control-Allow-Origin": str(origin)} if is_web_excel else {}
        return Response(self.pages[name], 200, _HEADERS | shared, _TYPES.get(Path(name).suffix, "application/json"))

    async def _results(self, request: Request, calls: list[Call]) -> Response:
        # After the body, the only message is that the caller has left.
        gone: asyncio.Future[Any] = asyncio.ensure_future(request.receive())
        results, cells = [], 0
        try:
            for call in calls:
                result = asyncio.wrap_future(self.workers[call.function.slow].submit(_calculate, call))
                await asyncio.wait([gone, result], return_when=asyncio.FIRST_COMPLETED)
                if gone.done():
                    result.cancel()  # one that has begun runs to its end
                    raise ClientDisconnect
                results.append(result.result())
                if (cells := cells + sum(map(len, results[-1]))) > MOST_RESULT_CELLS:
                    raise HTTPException(413, f"the results of a request fill at most {MOST_RESULT_CELLS:,} cells")
        finally:
            gone.cancel()
        return _json({"results": results})


async def _body(request: Request) -> bytes:
    if request.headers.get("content-type", "").partition(";")[0].strip() != "application/json":
        raise HTTPException(415, "a request is application/json")
    body = bytearray()
    async for chunk in request.stream():
        body += chunk
        if len(body) > MOST_BYTES:
            raise HTTPException(413, f"a request holds at most {MOST_BYTES // 2**20} MB; use a smaller range")
    return bytes(body)


def _written(path: Path) -> int | None:
    with suppress(OSError):
        return path.stat().st_mtime_ns
    return None


def prepare(port: int, folder: Path) -> tuple[uvicorn.Server, socket.socket]:
    """The server, and the socket that already listens for it."""
    if certificate.read(folder) is None:
        certificate.make(folder)
    try:
        listener = socket.create_server(("127.0.0.1", port))
    except OSError as error:
        cause = os.strerror(error.errno or 0)
        raise RiskError(f"cannot listen on port {port}: {cause}; is the server already running?", VALUE) from None
    # Or each answer's body waits for its headers to be acknowledged: asyncio sets this only on its own sockets.
    listener.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
    installed = _written(folder / MANIFEST)

    async def stop_when_replaced() -> None:
        """This is how an install or an uninstall ends it, with no request that a page could make too."""
        server.should_exit |= _written(folder / MANIFEST) != installed

    config = uvicorn.Config(
        Application(listener.getsockname()[1]),
        ssl_certfile=folder / CERTIFICATE,
        ssl_keyfile=folder / KEY,
        lifespan="off",
        ws="none",
        proxy_headers=False,
        log_config=None,  # its own fails where there is no console
        callback_notify=stop_when_replaced,
        timeout_notify=0,
        timeout_graceful_shutdown=2,
    )
    server = uvicorn.Server(config)
    return server, listener
