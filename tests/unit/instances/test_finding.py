"""Which row and which file a name means, and how little is parsed to find out."""

from dataclasses import replace

import pytest

from rcpsp import InputError
from rcpsp.golden.bounds import rows_of
from rcpsp.golden.names import rows_in_given_sets, rows_named, siblings_named
from rcpsp.instances import contents
from rcpsp.instances.library import Library
from rcpsp.instances.project_files import format_project, parse_project
from rcpsp.instances.resolver import MissingInstanceError, Resolver
from tests.samples import BRIDGE, write


@pytest.mark.parametrize(
    ("label", "told", "meant"),
    [
        ("Pack001.rcp", "pack_d.rcp", "pack_d.rcp/Pack_d001"),
        ("pack12", "pack_d.rcp", "pack_d.rcp/Pack_d012"),
        ("Pack001.rcp", "pack_d.rcp, pack.rcp", "pack.rcp/Pack001"),
        ("Pack001.rcp", "j30,pack_d.rcp", "pack_d.rcp/Pack_d001"),
        ("Pack_d001", "pack.rcp", "pack_d.rcp/Pack_d001"),
        ("j102_2.mm", "MMLIB100", "j10.mm/j102_2"),
        ("psp1", "sm_j10, sm_j20", "sm_j10/PSP1"),
        ("psp100", "ubo10, sm_j20,", "sm_j20/PSP100"),
        ("psp1", "mine, sm_j20", "sm_j20/PSP1"),
        ("pat1", "RG30/Set 9, RG30/Set 2", "RG30/Set 2/Pat1"),
        ("j601_1", "sm_j10, mine", "j601_1"),
    ],
)
def test_the_told_sets_decide(label, told, meant):
    assert [row.label for row in rows_in_given_sets(rows_named(label), told)] == [meant]


def test_only_a_longer_word_makes_a_sibling():
    assert [row.instance for row in siblings_named("runs/Pack001.rcp")] == ["Pack_d001"]
    assert not any(map(siblings_named, ["Pack_d001", "j102_2.mm", "pat1", "house"]))


@pytest.mark.full
def test_a_sibling_is_found_under_the_shorter_name_by_its_content(data):
    published = Resolver([data / "sets"])

    def resolved(content):
        write("given/Pack001.rcp", format_project(published.load(content), "rcp"))
        known = Resolver(["given"])
        return known.of_label("Pack001.rcp", "pack_d.rcp", needs_project=True)

    assert resolved("pack_d.rcp/Pack_d001").row == rows_of("pack_d.rcp")["Pack_d001"]
    with pytest.raises(MissingInstanceError):
        resolved("pack.rcp/Pack001")


@pytest.fixture
def parsed(monkeypatch):
    """The names of the files that are parsed."""
    names = []
    contents._parsed.cache_clear()
    monkeypatch.setattr(contents, "parse_project", lambda text: names.append(text.source) or parse_project(text))
    return names


def test_copies_are_parsed_once_however_often_they_are_asked_for(parsed):
    for folder in range(20):
        write(f"tree/{folder}/p.sm", format_project(BRIDGE, "sm"))
    library = Library(["tree"])
    assert all(library.find(f"run{run}/p") == BRIDGE for run in range(5))
    assert library.of_size(BRIDGE.num_activities) == [BRIDGE]
    assert parsed == ["p.sm"]


def test_only_the_files_most_like_the_label_are_parsed(parsed):
    for capacity in range(10, 20):
        write(f"tree/{capacity}/p.sm", format_project(replace(BRIDGE, capacities=[capacity] * 2), "sm"))
    assert Library(["tree"]).find("14/p.sm").capacities == (14, 14)
    assert parsed == ["p.sm"]


def test_files_of_another_size_are_not_parsed_in_search_of_a_renamed_instance(parsed, psplib):
    project = psplib.load("j301_1")
    write("tree/first.rcp", format_project(project, "rcp"), "utf-16-le")
    write("tree/bridge.rcp", format_project(BRIDGE, "rcp"))
    assert Library(["tree"]).find_renamed(rows_of("j30")["j301_1"]) == project
    assert "bridge.rcp" not in parsed


def test_each_copy_of_a_damaged_file_is_named_in_its_own_error():
    for folder in "ab":
        write(f"tree/{folder}/p.sm", format_project(BRIDGE, "sm") + "1 2 3\n")
    library = Library(["tree"])
    for folder in "ab":
        with pytest.raises(InputError, match=rf"{folder}.p\.sm, line 44"):
            library.find(f"{folder}/p.sm")


def test_the_label_in_a_path_is_found_without_parsing(parsed):
    write("tree/bridge.sm", format_project(BRIDGE, "sm"))
    write("tree/notes.txt", "no instance")
    known = Resolver(["tree"])
    assert [known.label_in(f"runs/{name}_best.log") for name in ("bridge", "notes")] == ["bridge", None]
    assert not parsed
