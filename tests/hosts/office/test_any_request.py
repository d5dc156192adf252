"""Seeded harm to sound requests, against a server that these tests start on loopback."""

import json
import math
import socket
import ssl

import pytest

from tests.support.effort import draws
from tests.support.grids import as_rows
from tests.support.office_server import PATIENCE, Served
from xlrisk.data.examples import example_arguments
from xlrisk.functions import CATALOGUE

SOUND = {"name": "SCALE_VOL", "args": [[[0.5]], [[4]]]}
CELLS = [
    *(None, True, False, 0, -0.0, -1, 3, 0.5, 1e-320, 1e155, -1.7e308, 10**30, 45_000),
    *("", " ", "text", "1,5", "5%", "=A1", "2024-01-31", "\ud800", "\0", "😀", "x" * 5000, "9" * 400, "1e999", "nan"),
    *({"error": code} for code in ("#N/A", "#SPILL!", "", "\ud800")),
]
MISSHAPEN = [[], [[]], [[1], []], [[[1]]], {}, {"error": None}, math.nan, math.inf, 10**400, "text", 1]
PIECES = [
    *(bytes([sign]) for sign in b'[]{}",:\\-.e0 \r\n\0\xff'),
    b"",
    b"null",
    b"NaN",
    b"9" * 30,
    b"\\u",
    b"%",
    b"\r\n\r\n",
]


@pytest.fixture(scope="module")
def served(tmp_path_factory):
    started = Served(tmp_path_factory.mktemp("server") / "office")
    yield started
    started.stop()


@pytest.fixture(autouse=True)
def server_is_unharmed(served, caplog):
    yield
    assert served.results(SOUND) == [[[1]]]
    assert served.ask("/status").status == 200
    assert not [record.exc_info for record in caplog.get_records("call") if record.exc_info]


def example(draw):
    function = draw.choice([one for one in CATALOGUE.values() if not one.slow])
    args = example_arguments(function.declaration.example)
    rows = [None if arg is None else as_rows(arg if type(arg) is list else [arg]) for arg in args]
    return json.loads(json.dumps({"name": function.name, "args": rows, "cell": "S!A1"}, default=str))


def with_odd_cells(call, draw):
    for _ in range(draw.randint(1, 3)):
        at = draw.randrange(len(call["args"]) + 1)
        if (rows := call["args"][at : at + 1] and call["args"][at]) and draw.random() < 0.8:
            row = draw.choice(rows)
            row[draw.randrange(len(row))] = draw.choice(CELLS)
        else:
            call["args"][at : at + 1] = draw.choice([[], [None], [[[draw.choice(CELLS)]]]])
    return call


def misshapen(value, draw):
    """With one part, at any depth, left out or replaced."""
    if not (isinstance(value, list | dict) and value and draw.random() < 0.85):
        return draw.choice(MISSHAPEN + CELLS)
    key, value = draw.choice(list(value) if isinstance(value, dict) else range(len(value))), value.copy()
    if draw.random() < 0.1:
        del value[key]
    else:
        value[key] = misshapen(value[key], draw)
    return value


def with_odd_bytes(data, draw):
    for _ in range(draw.randint(1, 2)):
        at = draw.randrange(len(data))
        data = data[:at] + draw.choice(PIECES) + data[at + draw.choice([0, 1, 1, 8]) :]
    return data


def judged(response, seed):
    """The results, which a sheet can show; or none, and a reason."""
    answer = json.loads(response.body, parse_constant=pytest.fail)
    if response.status != 200:
        assert response.status in (400, 413) and answer["reason"], seed
        return None
    for rows in answer["results"]:
        assert len({len(row) for row in rows}) == 1 and rows[0], seed
        for cell in (cell for row in rows for cell in row if not isinstance(cell, str | float | int)):
            assert cell["reason"] and "xlrisk failed" not in cell["reason"], (seed, cell)
    return answer["results"]


def test_odd_cells_fail_no_other_call(served):
    for seed, draw in draws(150):
        results = judged(served.ask(body={"calls": [SOUND, with_odd_cells(example(draw), draw), SOUND]}), seed)
        assert results[::2] == [[[1]], [[1]]], seed


@pytest.mark.parametrize(
    "harmed",
    [
        lambda body, draw: json.dumps(misshapen(body, draw)).encode(),
        lambda body, draw: with_odd_bytes(json.dumps(body).encode(), draw),
    ],
    ids=["shape", "bytes"],
)
def test_a_harmed_body_gets_results_or_a_reason(served, harmed):
    answers = [judged(served.ask(body=harmed({"calls": [example(draw)]}, draw)), seed) for seed, draw in draws(100)]
    assert 0 < answers.count(None) < len(answers)


def test_harmed_http_is_refused_or_dropped(served):
    body, context = json.dumps({"calls": [SOUND]}), ssl.create_default_context(cafile=served.folder / "localhost.pem")
    head = (
        f"POST /calls HTTP/1.1\r\nHost: localhost:{served.port}\r\nOrigin: {served.origin}\r\n"
        f"Content-Type: application/json\r\nContent-Length: {len(body)}\r\n\r\n"
    )
    statuses = set()
    for _, draw in draws(40):
        connection = socket.create_connection(("127.0.0.1", served.port), PATIENCE)
        with context.wrap_socket(connection, server_hostname="localhost") as stream:
            stream.sendall(with_odd_bytes(head.encode(), draw) + body.encode()[: draw.choice([9, None, None])])
            stream.settimeout(0.1)  # the server may rightly wait for the rest
            try:
                statuses.add(stream.recv(12)[9:])
            except TimeoutError:
                continue
    assert b"400" in statuses and statuses <= {b"", b"200", b"400", b"403", b"404", b"415"}
