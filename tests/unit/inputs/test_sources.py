import io
import os
import tarfile
import zipfile
from pathlib import Path

import pytest

from rcpsp import InputError, RcpspError, write_project
from rcpsp.inputs import limits
from rcpsp.inputs.sources import walk
from rcpsp.instances.library import Library
from rcpsp.instances.project_files import format_project
from rcpsp.instances.resolver import Resolver
from tests.samples import BRIDGE, HOUSE, tarred, write, zipped


def contents(path):
    found = {}
    for source in walk(path):
        try:
            found[source.name.replace(os.sep, "/")] = source.read().decode()
        except InputError as error:
            found[source.name.replace(os.sep, "/")] = error.cause
    return found


def test_folders_and_nested_archives_in_natural_order():
    write("top/r10", "ten")
    write("top/r2", "two")
    write("top/.git/config", "x")
    write("top/a.zip", zipped({"in/b.tgz": tarred({"./c": "deep", "../out": "kept inside"}), "__MACOSX/x": ""}))
    assert list(contents("top").items()) == [
        ("top/.git", "it is hidden, or belongs to a tool"),
        ("top/a.zip/__MACOSX/x", "it is hidden, or belongs to a tool"),
        ("top/a.zip/in/b.tgz/../out", "kept inside"),
        ("top/a.zip/in/b.tgz/c", "deep"),
        ("top/r2", "two"),
        ("top/r10", "ten"),
    ]
    assert not Path("out").exists()


@pytest.mark.skipif(os.name == "nt", reason="needs links and pipes")
def test_loops_and_pipes_do_not_hang():
    write("top/file", "x")
    Path("top/loop").symlink_to(Path("top").resolve())
    os.mkfifo("top/pipe")
    assert contents("top") == {"top/file": "x", "top/pipe": "it is not a regular file"}


def test_a_damaged_archive_costs_only_itself():
    write("top/a.zip", zipped({"x": "x"})[:-30])
    write("top/b.tgz", tarred({"first": "whole", "second": os.urandom(90_000)})[:-20_000])
    write("top/c", "fine")
    found = contents("top")
    assert "cannot be unpacked" in found["top/a.zip"]
    assert "cannot be unpacked" in found["top/b.tgz/second"]
    assert (found["top/b.tgz/first"], found["top/c"]) == ("whole", "fine")


def test_a_link_in_a_tar_is_not_followed():
    stream, link = io.BytesIO(), tarfile.TarInfo("link")
    link.type, link.linkname = tarfile.SYMTYPE, str(write("secret", "x").resolve())
    with tarfile.open(fileobj=stream, mode="w") as archive:
        archive.addfile(link)
    assert "a link" in contents(write("a.tar", stream.getvalue()))["a.tar/link"]


def test_limits(monkeypatch):
    nested = zipped({"x": "x"})
    for _ in range(limits.MAX_ARCHIVE_DEPTH):
        nested = zipped({"n.zip": nested})
    assert "nested more than" in contents(write("n.zip", nested)).popitem()[1]
    monkeypatch.setattr(limits, "MAX_FILE_BYTES", 1000)
    assert "larger than" in contents(write("big", "0" * 1001))["big"]
    assert "larger than" in contents(write("a.zip", zipped({"bomb": "0" * 9999}, zipfile.ZIP_DEFLATED)))["a.zip/bomb"]
    monkeypatch.setattr(limits, "MAX_ARCHIVE_MEMBERS", 2)
    assert "unpacks to more than" in contents(write("b.zip", zipped(dict.fromkeys("xyz", ""))))["b.zip"]


def test_instances_are_sought_in_flags_then_environment_then_cache(monkeypatch):
    write("flag/deep/er/P.RCP", format_project(BRIDGE, "rcp"))
    write("env.tgz", tarred({f"{name}.json": format_project(HOUSE, "json") for name in "pq"}))
    cache = Path(os.environ["RCPSP_CACHE"], "instances")
    cache.mkdir()
    for name in "pqr":
        write_project(BRIDGE, cache / f"{name}.sm")
    monkeypatch.setenv("RCPSP_INSTANCES", f"nowhere{os.pathsep}env.tgz")
    assert [Resolver(["flag"]).load(name) for name in "pqr"] == [BRIDGE, HOUSE, BRIDGE]


def test_two_instances_of_one_name_are_told_apart_by_path_or_refused():
    write("sets/one/p.rcp", format_project(BRIDGE, "rcp"))
    write("sets/two/p.rcp", format_project(HOUSE, "rcp"))
    assert Library(["sets"]).find("C:\\data\\one\\p.rcp") == BRIDGE
    with pytest.raises(InputError, match="different instances of the same name"):
        Resolver(["sets"]).load("p")


def test_a_missing_instance_says_what_to_run():
    with pytest.raises(RcpspError, match=r"Run 'rcpsp data j60'.*broken.zip: it cannot be unpacked"):
        Resolver([write("broken.zip", "")]).load("j601_1")
    with pytest.raises(InputError, match="no such folder"):
        Library(["nowhere"])
    with pytest.raises(InputError, match="cannot read it"):
        Resolver().load("some/p.sm")
