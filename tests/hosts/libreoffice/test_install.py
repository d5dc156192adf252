import zipfile

from tests.support.calc import scratch_environment, xlrisk_command
from tests.support.cli import run
from xlrisk.hosts.libreoffice import build, install


def test_to_only_builds_the_file(tmp_path, monkeypatch):
    monkeypatch.setattr(install, "program_folder", lambda: None)
    assert run("install", "libreoffice", "--to", tmp_path / "città nuova").status == 0
    assert "XFunctions.idl" in zipfile.ZipFile(tmp_path / "città nuova/xlrisk.oxt").namelist()
    assert "LibreOffice was not found" in run("install", "libreoffice").err


def test_install_again_doctor_and_uninstall(tmp_path, monkeypatch):
    environment = scratch_environment(tmp_path)
    for name, value in environment.items():
        monkeypatch.setenv(name, value)
    monkeypatch.delenv("APPDATA", raising=False)
    with monkeypatch.context() as elsewhere:
        elsewhere.setattr(build.sys, "executable", "/another/python")
        install.install()
    stale = run("doctor")
    assert stale.status == 1
    assert "built for another Python" in stale.out
    installed = xlrisk_command("install", "libreoffice", environment=environment)
    assert installed.returncode == 0 and "Ctrl+Shift+Enter" in installed.stdout
    assert install.installed_version() == build.extension_version()
    assert "Removed the LibreOffice extension" in run("uninstall").out
    assert install.installed_version() is None
