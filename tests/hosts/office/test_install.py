"""Installing, checking and removing, in a scratch home, with stand-ins for the system's commands and registry."""

import contextlib
import hashlib
import plistlib
import socket
import ssl
import subprocess
import sys
from datetime import timedelta
from importlib import import_module
from pathlib import Path
from types import SimpleNamespace

import pytest

from tests.support.cli import run
from tests.support.office_server import Served
from xlrisk.data import examples
from xlrisk.hosts import checks
from xlrisk.hosts.excel.install import user_locations
from xlrisk.hosts.libreoffice import install as libreoffice
from xlrisk.hosts.office import certificate, install, needs, systems
from xlrisk.hosts.office.needs import user_folder

WEF = "Library/Containers/com.microsoft.Excel/Data/Documents/wef"
AGENT = "Library/LaunchAgents/org.xlrisk.serve.plist"
RUN = r"Software\Microsoft\Windows\CurrentVersion\Run"

pytestmark = pytest.mark.skipif(sys.platform == "win32", reason="the scratch home is laid out for Unix")


class Machine:
    """Plays winreg, security, certutil, launchctl and the user. What it is told to start is a real server."""

    HKEY_CURRENT_USER, REG_SZ = "HKCU", 1

    def __init__(self, home):
        self.home, self.values, self.trusted = home, {(RUN, "theirs"): "x"}, {"theirs"}
        self.answer, self.questions, self.store_commands, self.servers = True, [], [], []

    def OpenKey(self, root, key):
        return contextlib.nullcontext(key)

    CreateKey = OpenKey

    def QueryValueEx(self, key, name):
        if (key, name) not in self.values:
            raise FileNotFoundError
        return self.values[key, name], self.REG_SZ

    def SetValueEx(self, key, name, reserved, kind, value):
        self.values[key, name] = value

    def DeleteValue(self, key, name):
        del self.values[key, name]

    def ask(self, question):
        self.questions.append(question)
        return self.answer

    def start(self, command, **options):
        assert command[1:] == ["-E", "-P", "-m", "xlrisk", "serve"]
        self.servers.append(Served(user_folder(), needs.PORT))

    def run(self, command, **options):
        words, works = set(command), True
        if "bootstrap" in words:
            self.start(plistlib.loads(Path(command[-1]).read_bytes())["ProgramArguments"])
        elif command[0] != "launchctl":
            self.store_commands.append(command)
            named = command[-2 if "-Z" in words else -1]
            if named.endswith(".pem"):
                named = hashlib.sha1(ssl.PEM_cert_to_DER_cert(Path(named).read_text())).hexdigest().upper()
            if words & {"add-trusted-cert", "-addstore"}:
                self.trusted.add(named)
            elif words & {"delete-certificate", "-delstore"}:
                self.trusted.remove(named)
            else:
                works = named in self.trusted
        return subprocess.CompletedProcess(command, 0 if works else 1, "", "")

    def state(self):
        files = {
            path: path.read_bytes()
            for path in self.home.rglob("*")
            if path.is_file() and "matplotlib" not in path.parts
        }
        return files, dict(self.values), set(self.trusted)


@pytest.fixture(params=[systems.Mac, systems.Windows])
def machine(request, tmp_path, monkeypatch):
    made = Machine(tmp_path / "Niccolò D'Amico & figli")
    (made.home / WEF).mkdir(parents=True)
    (made.home / WEF / "theirs.xml").write_text("theirs")
    made.is_mac = request.param is systems.Mac
    monkeypatch.setenv("HOME", str(made.home))
    monkeypatch.delenv("APPDATA", raising=False)
    monkeypatch.setitem(sys.modules, "winreg", made)
    monkeypatch.setattr(systems, "subprocess", SimpleNamespace(run=made.run, Popen=made.start, DEVNULL=None))
    monkeypatch.setattr(systems, "this_system", request.param)
    monkeypatch.setattr(needs, "user_folder", user_folder)
    with socket.create_server(("127.0.0.1", 0)) as free:
        monkeypatch.setattr(needs, "PORT", free.getsockname()[1])
    command = import_module("xlrisk.cli.install")
    monkeypatch.setattr(command.typer, "confirm", made.ask)
    monkeypatch.setattr(sys, "stdin", SimpleNamespace(isatty=lambda: made.answer is not None))
    monkeypatch.setattr(libreoffice, "program_folder", lambda: None)
    monkeypatch.setattr(examples, "failing_examples", list)
    yield made
    for server in made.servers:
        server.stop()


def faults():
    return {finding.subject for finding in checks.office_setup() if finding.state == "fault"}


def test_install_doctor_and_uninstall_leave_the_machine_as_it_was(machine):
    before, host = machine.state(), "excel" if machine.is_mac else "office"
    assert run("install", host).status == 0
    assert len(machine.questions) == 1 and len(machine.trusted) == 2
    doctor = run("doctor")
    assert doctor.status == 0 and "it calculates at https://localhost" in doctor.out
    assert run("uninstall", host).status == 0
    assert len(machine.questions) == 2 and machine.state() == before
    assert not (machine.home / ".xlrisk").exists()
    assert "Nothing was installed" in run("uninstall").out


def test_a_second_install_replaces_the_server_and_keeps_the_certificate(machine):
    run("install", "office")
    before = machine.state()
    assert run("install", "office").status == 0
    assert machine.state() == before and len(machine.questions) == 1
    assert machine.servers[0].server.should_exit and len(machine.servers) == 2
    assert not faults()


@pytest.mark.parametrize("answer", [False, None], ids=["declined", "no terminal"])
def test_the_trust_store_changes_only_with_consent(machine, answer):
    machine.answer = answer
    done = run("install", "office")
    assert ("add-trusted-cert" if machine.is_mac else "-addstore") in done.out
    assert machine.trusted == {"theirs"}
    assert answer is False or not machine.store_commands
    assert faults() == {"Trust"}
    machine.answer = True
    run("install", "office")
    machine.answer = answer
    said = run("uninstall", "office").out
    (ours,) = machine.trusted - {"theirs"}
    assert ours in said and not user_folder().exists()


def test_an_expiring_certificate_is_found_and_replaced(machine, monkeypatch):
    with monkeypatch.context() as patch:
        patch.setattr(certificate, "_LIFE", timedelta(days=10))
        run("install", "office")
    old = set(machine.trusted)
    assert faults() == {"Certificate"}
    run("install", "office")
    assert not faults() and machine.trusted & old == {"theirs"}


def test_the_doctor_finds_each_broken_link(machine, monkeypatch, tmp_path):
    run("install", "office")
    machine.servers[0].stop()
    stranger = Served(tmp_path / "stranger", needs.PORT)
    machine.servers.append(stranger)
    assert faults() == {"Office server"}
    monkeypatch.setattr(install, "_PATIENCE_SECONDS", 0)
    assert "holds port" in run("install", "office").err
    monkeypatch.setattr(sys, "executable", str(tmp_path / "moved/python"))
    assert faults() == {"Office server", "Login"}
    (user_folder() / needs.KEY).write_text("damaged")
    (user_folder() / needs.MANIFEST).write_text("older")
    machine.values.clear()
    assert faults() == {"Login", "Certificate", "Office manifest", "Sideloading"}


def test_nothing_changes_without_the_libraries_or_when_only_building(machine, monkeypatch, tmp_path):
    before = machine.state()
    monkeypatch.setitem(sys.modules, "starlette", None)
    assert "pip install starlette" in run("install", "office").err
    assert run("install", "office", "--to", tmp_path / "built").status == 0
    assert machine.state() == before and not machine.store_commands and not machine.servers


def test_it_is_not_installed_beside_the_windows_add_in(machine, monkeypatch):
    monkeypatch.setenv("APPDATA", str(machine.home / "Roaming"))
    monkeypatch.setenv("USERPROFILE", str(machine.home))
    (add_in := user_locations().addin).parent.mkdir(parents=True)
    add_in.touch()
    before, refused = machine.state(), run("install", "office")
    assert refused.status == 2 and "xlrisk uninstall excel" in refused.err
    assert machine.state() == before
