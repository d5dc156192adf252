"""The server's answers and guards, against one that these tests start on loopback."""

import json
import os
import socket
import ssl
import subprocess
import sys
import threading
from datetime import timedelta
from statistics import NormalDist

import pytest
from cryptography import x509
from cryptography.hazmat.primitives import hashes, serialization

from tests.support.cli import run
from tests.support.office_server import PATIENCE, Served
from tests.support.shared import ROOT
from xlrisk.functions import CATALOGUE
from xlrisk.hosts.office import certificate, needs, server

WEB_EXCEL = "https://euc-excel.officeapps.live.com"


@pytest.fixture(scope="module")
def served(tmp_path_factory):
    started = Served(tmp_path_factory.mktemp("server") / "office")
    yield started
    started.stop()


def call(name, *args, cell=""):
    return {"name": name, "args": [a if a is None or isinstance(a, list) else [[a]] for a in args], "cell": cell}


QUICK = call("SCALE_VOL", 0.5, 4)


def test_a_batch_keeps_its_order_and_its_errors(served):
    calls = call("VAR_NORM", [[0.05], [None]], 0, 0.2), call("SCALE_VOL", -1, 4, cell="Più!B2")
    var, refused, passed_on, quick = served.results(*calls, call("SCALE_VOL", {"error": "#REF!"}, 4), QUICK)
    assert var == [[pytest.approx(NormalDist(0, 0.2).inv_cdf(0.95))], [""]]
    assert (refused[0][0]["error"], passed_on[0][0]["error"], quick) == ("#NUM!", "#REF!", [[1]])
    logged = json.loads(served.ask("/status").body)["refusals"][1]
    assert logged == {"cell": "Più!B2", "function": "SCALE_VOL", "reason": refused[0][0]["reason"]}
    assert "sd is -1" in logged["reason"]


def test_it_listens_on_loopback_only(served):
    assert served.listener.getsockname()[0] == "127.0.0.1"


def test_its_connections_hold_no_small_answer_back(served):
    connection = served.send("/status")
    connection.getresponse().read()
    peer, connections = connection.sock.getsockname(), list(served.server.server_state.connections)
    (accepted,) = (one.transport.get_extra_info("socket") for one in connections if one.client == peer)
    assert accepted.getsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY)
    connection.close()


def test_other_origins_and_host_names_are_refused(served):
    body = {"calls": [QUICK]}
    for origin in ("https://example.test", "null", served.origin + "0", served.origin.replace("https", "http")):
        for path, content in (("/calls", body), ("/status", None), ("/functions.json", None)):
            assert served.ask(path, content, Origin=origin).status == 403
    for host in ("example.test", f"example.test:{served.port}", f"localhost.example.test:{served.port}", "localhost"):
        assert served.ask("/calls", body, Host=host).status == 403
        assert served.ask("/status", Host=host, Origin=None).status == 403
    assert served.ask("/calls", body, Origin=None).status == 403
    assert served.ask("/calls", method="OPTIONS", Origin="https://example.test").status == 403
    assert served.ask("/calls", body, Content_Type="text/plain").status == 415


def test_excel_on_the_web_may_read_the_metadata_and_nothing_else(served):
    assert served.ask("/functions.json?v=1", Origin=WEB_EXCEL).headers["Access-Control-Allow-Origin"] == WEB_EXCEL
    assert served.ask("/functions.json", Origin=WEB_EXCEL + ".example.test").status == 403
    assert served.ask("/status", Origin=WEB_EXCEL).status == 403
    assert served.ask("/calls", {"calls": [QUICK]}, Origin=WEB_EXCEL).status == 403


def test_no_file_is_read_for_a_caller(served):
    prices = served.folder / "prices.csv"
    prices.write_text("date,p\n2020-01-01,1\n2020-01-02,2\n2020-01-03,3\n")
    for path in ("/localhost.key", "/prices.csv", "/../server.py", "/%2e%2e/server.py", f"/{prices.as_posix()}", "/"):
        assert served.ask(path).status == 404
    assert served.results(call("PRICE_RETURNS", str(prices)))[0][0][0]["error"] == "#N/A"  # text, so no prices


@pytest.mark.parametrize(
    "body",
    [
        *({"calls": [call(name, "x")]} for name in ("read_prices", "REPORT", "var_norm", "__import__", 1, ["A"])),
        *({"calls": [call("SCALE_VOL", bad, 1)]} for bad in ([], [[]], [1], [[1], [1, 2]], [[[1]]], {}, float("nan"))),
        {"calls": [call("SCALE_VOL", 10**400, 1)]},
        {"calls": [call("SCALE_VOL", 1, 1, cell="A" * 1000)]},
        {"calls": [{"name": "SCALE_VOL"}]},
        {"calls": 1},
        b"[]",
        b"\xff{",
        pytest.param(b"[" * 100_000, id="deep"),
    ],
)
def test_only_well_formed_calls_of_the_catalogue_run(served, body):
    response = served.ask(body=body)
    assert response.status == 400
    assert json.loads(response.body)["reason"]


def test_each_request_is_bounded(served, monkeypatch):
    assert len(served.results(*[QUICK] * server.MOST_CALLS)) == server.MOST_CALLS
    assert served.ask(body={"calls": [QUICK] * (server.MOST_CALLS + 1)}).status == 413
    assert served.ask(body=b" " * (server.MOST_BYTES + 1)).status == 413
    monkeypatch.setattr(server, "MOST_BYTES", 1000)
    assert served.ask(body=iter([b" " * 600] * 2)).status == 413  # in chunks, with no length declared
    monkeypatch.setattr(server, "MOST_RESULT_CELLS", 2)
    assert served.ask(body={"calls": [QUICK] * 3}).status == 413


def test_a_slow_fit_holds_up_no_quick_cell_and_a_cancelled_one_is_dropped(served, monkeypatch):
    begun, release, ran, queued = threading.Event(), threading.Event(), [], threading.Semaphore(0)
    dropped, worker = threading.Event(), served.server.config.app.workers[True]

    def fit(args, cell):
        ran.append(cell)
        begun.set()
        return [[release.wait(PATIENCE)]]

    def submit(*args, submit=worker.submit):
        future = submit(*args)
        future.add_done_callback(lambda done: done.cancelled() and dropped.set())
        queued.release()
        return future

    monkeypatch.setattr(CATALOGUE["GARCH_FIT"], "call_from_cell", fit)
    monkeypatch.setattr(worker, "submit", submit)
    first = served.send(body={"calls": [call("GARCH_FIT", cell="first")]})
    assert begun.wait(PATIENCE)
    cancelled = served.send(body={"calls": [call("GARCH_FIT", cell="cancelled")] * 2})
    assert queued.acquire(timeout=PATIENCE) and queued.acquire(timeout=PATIENCE)
    assert served.results(QUICK) == [[[1]]]
    cancelled.close()
    assert dropped.wait(PATIENCE)
    release.set()
    assert json.load(first.getresponse()) == {"results": [[[True]]]}
    served.results(call("GARCH_FIT", cell="last"))
    assert ran == ["first", "last"]


def test_the_certificate_is_for_localhost_alone_and_its_key_is_private(served):
    made = certificate.read(served.folder)
    extensions = {type(extension.value): extension.value for extension in made.extensions}
    assert list(extensions[x509.SubjectAlternativeName]) == [x509.DNSName("localhost")]
    assert not extensions[x509.BasicConstraints].ca and not extensions[x509.KeyUsage].key_cert_sign
    assert made.not_valid_after_utc - made.not_valid_before_utc <= timedelta(days=825)
    if os.name == "posix":
        assert (served.folder / needs.KEY).stat().st_mode & 0o077 == 0


def test_one_who_trusts_the_certificate_rejects_what_its_key_signs(served, tmp_path):
    ours, key_file = certificate.read(served.folder), served.folder / needs.KEY
    key = serialization.load_pem_private_key(key_file.read_bytes(), None)
    name = x509.Name([x509.NameAttribute(x509.NameOID.COMMON_NAME, "localhost")])
    life = ours.not_valid_before_utc, ours.not_valid_after_utc
    signed = x509.CertificateBuilder(ours.subject, name, key.public_key(), 2, *life).sign(key, hashes.SHA256())
    (tmp_path / needs.CERTIFICATE).write_bytes(signed.public_bytes(serialization.Encoding.PEM))
    (tmp_path / needs.KEY).write_bytes(key_file.read_bytes())
    other = Served(tmp_path)
    other.folder = served.folder
    with pytest.raises(ssl.SSLCertVerificationError, match=r"invalid CA|key usage|issuer"):
        other.ask("/status")
    other.stop()


def test_the_command_serves_until_its_manifest_is_replaced(tmp_path):
    command = [sys.executable, "-m", "xlrisk", "serve", "--port", "0", "--folder", tmp_path]
    with subprocess.Popen(command, stdout=subprocess.PIPE, text=True, cwd=ROOT) as process:
        try:
            assert "https://localhost:" in process.stdout.readline()
            (tmp_path / needs.MANIFEST).touch()
            assert process.wait(PATIENCE) == 0
        finally:
            process.kill()


def test_a_busy_port_and_a_missing_library_are_explained(tmp_path, monkeypatch):
    with socket.create_server(("127.0.0.1", 0)) as taken:
        arguments = "serve", "--port", taken.getsockname()[1], "--folder", tmp_path
        assert "already running" in run(*arguments).err
        monkeypatch.setitem(sys.modules, "uvicorn", None)
        refused = run(*arguments)
    assert refused.status == 2
    assert "xlrisk[office]" in refused.err and "-m pip install uvicorn" in refused.err
