"""`rcpsp data`, against a server on loopback."""

import os
import threading
from http.server import BaseHTTPRequestHandler, HTTPServer
from pathlib import Path

import pytest

from rcpsp.instances import fetching
from rcpsp.instances.project_files import format_project
from rcpsp.testing.strategies.transforms import core
from tests.samples import BRIDGE, tarred, write, zipped

NEW, OLD = "/download_dataset.php?set=j30&mode=sm&format=zip", "/files/j30.sm.zip"


@pytest.fixture
def site(monkeypatch):
    """Its URL and its files. It also stands in for PSPLIB's site, so that no test can reach that."""
    files = {}

    class Handler(BaseHTTPRequestHandler):
        def do_GET(self):
            if self.path not in files:
                self.send_error(404)
                return
            body, length = files[self.path]
            self.send_response(200)
            self.send_header("Content-Length", str(length or len(body)))
            self.end_headers()
            self.wfile.write(body)

        def log_message(self, *_):
            pass

    with HTTPServer(("127.0.0.1", 0), Handler) as server:
        threading.Thread(target=server.serve_forever, args=(0.01,), daemon=True).start()
        url = f"http://127.0.0.1:{server.server_port}/"
        monkeypatch.setattr(fetching, "PSPLIB_SITE", url)
        monkeypatch.setenv("no_proxy", "127.0.0.1")
        yield url, files
        server.shutdown()


def cached():
    return sorted(path.name for path in Path(os.environ["RCPSP_CACHE"]).rglob("*") if path.is_file())


def test_a_download_fills_the_cache(cli, site, data):
    url, files = site
    files[NEW] = files["/get?id=7"] = ((data / "psplib" / "j30.sm.zip").read_bytes(), None)
    assert "rcpsp data j30" in cli("solve", "j301_1").err
    for arguments in (["j30"], ["--from", url + "get?id=7"]):
        assert cli("data", *arguments, "--json").json["sets"] == {"j30": 480, "j60": 0, "j90": 0, "j120": 0}
    assert cached() == ["j30.zip"]
    assert cli("solve", "j301_1", "--json").json["makespan"] == 43


@pytest.mark.parametrize(
    ("response", "cause"),
    [
        (None, "answered 404"),
        ((b"\n<!DOCTYPE html><p>Moved", None), "a web page, not an archive"),
        ((zipped({"a": "a" * 999})[:500], 2000), "cut off"),
        ((zipped({"a": "a" * 999})[:500], None), "cannot be unpacked"),
        ((zipped({"readme": "hello"}), None), "lacks 480 instances"),
        ((zipped({"j301_1.sm": format_project(BRIDGE, "sm")}), None), "fingerprint differs"),
    ],
)
def test_a_bad_download_stores_nothing(cli, site, response, cause):
    site[1].update({NEW: response} if response else {})
    run = cli("data", "j30")
    assert (run.code, cached()) == (2, [])
    assert cause in run.err


@pytest.mark.parametrize("at_the_new_address", [None, b"<html>Moved"])
def test_the_old_address_is_the_fallback(cli, site, data, at_the_new_address):
    site[1][OLD] = ((data / "psplib" / "j30.sm.zip").read_bytes(), None)
    site[1].update({NEW: (at_the_new_address, None)} if at_the_new_address else {})
    assert cli("data", "j30", "--json").json["sets"]["j30"] == 480


@pytest.mark.full
def test_all_means_the_four_single_mode_sets(cli, site, data):
    for name in ("j30", "j60", "j90", "j120"):
        site[1][NEW.replace("j30", name)] = ((data / "psplib" / f"{name}.sm.zip").read_bytes(), None)
    assert cli("data", "all").code == 0
    assert cached() == ["j120.zip", "j30.zip", "j60.zip", "j90.zip"]


def test_any_set_can_be_stored(cli, site, data):
    site[1]["/download_dataset.php?set=j10&mode=mm&format=zip"] = (
        (data / "sets" / "multi-mode" / "j10.mm.zip").read_bytes(),
        None,
    )
    assert cli("data", "J10.MM", "--json").json["sets"]["j10.mm"] == 536
    assert "--from" in cli("data", "sm_j10").err
    assert cli("data", "--from", data / "sets" / "time-lags" / "sm_j10.zip", "--json").json["sets"]["sm_j10"] == 270
    schedule = write("s.txt", "0 34 0 14 7 14 4 49 19 54 52 62")
    assert cli("check", "sm_j10/PSP223", schedule, "--json").json["feasible"] is True


def test_names_in_an_archive_lead_nowhere(cli, site, psplib, tmp_path):
    members = {
        "../../escape.sm": format_project(psplib.load("j301_1"), "sm"),
        str(tmp_path / "absolute.dzn"): format_project(core(psplib.load("j601_1")), "dzn"),
    }
    assert cli("data", write("a.tgz", tarred(members)), "--json").json["sets"] == {
        "j30": 1,
        "j60": 1,
        "j90": 0,
        "j120": 0,
    }
    assert (cached(), [path.name for path in tmp_path.iterdir()]) == (["j30.zip", "j60.zip"], ["a.tgz"])
    assert not (tmp_path.parent.parent / "escape.sm").exists()


def test_without_arguments_it_only_looks(cli, site):
    assert "rcpsp data j30" in cli("data").out
    assert cli("data", write("a.zip", zipped({"x.rcp": format_project(BRIDGE, "rcp")}))).code == 2
    assert cli("data", "j30", "j31", "j32").code == 2
