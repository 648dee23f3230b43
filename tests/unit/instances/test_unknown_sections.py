"""What a file holds beyond its format might be a constraint. Comments and prose are not."""

import pytest

from rcpsp import InputError, read_project
from rcpsp.instances.project_files import format_project, suffix_for
from tests.samples import BRIDGE, EXAMPLES, write

FIT_OUT = read_project(EXAMPLES / "fit-out.json").with_dummies()
PSPLIB = {"sm": BRIDGE, "mm": FIT_OUT, "mmlib": FIT_OUT}
TEXTS = {
    name: format_project(project, name)
    for name, project in (PSPLIB | dict.fromkeys(("rcp", "sch", "dzn"), BRIDGE)).items()
}
STARS = "*" * 72 + "\n"
SECTIONS = [
    "SETUPTIMES R 1:\njobnr. 1 2\n------\n1 0 4\n2 4 0\n",
    "Due dates:\n2 14\n3 20\n",
    "DEADLINE\n17\n",
    "Breaks:\nR1 5\n",
    "Release dates:\njob 2: 5\n",
    "CALENDAR:\nno work on Sundays\n",
    "release dates: 0 0 5 0\n",
    "0 0 5 0\n0 5 0 0\n",
    "0.5;1.5\n",
    "(2, 3) -> -4\n",
    "12\n",
]
REMARKS = [
    "# 1 2 3\n",
    "% 1 2 3\n",
    "// SETUPTIMES:\n",
    "Converted on 2021-03-04 at 12:30 by version 2 of our script\n",
    "2021-03-04\n",
    "1996, Kolisch and Sprecher\n",
    "optimal makespan: 43\n",
    "NOTES:\nseed 42\nmade for a course\n",
    "END OF FILE\n",
    "=====\n\n",
]


def read(format, text):
    return read_project(write(f"p{suffix_for(format)}", text))


def places_between_sections(text):
    return [0, *(index + len(STARS) for index in range(len(text)) if text.startswith(STARS, index))]


@pytest.mark.parametrize("section", SECTIONS)
@pytest.mark.parametrize("format", PSPLIB)
def test_an_unknown_section_is_named_wherever_it_stands(format, section):
    text = TEXTS[format]
    for place in places_between_sections(text):
        with pytest.raises(InputError, match="might be a constraint") as raised:
            read(format, text[:place] + section + STARS + text[place:])
        assert raised.value.line == text.count("\n", 0, place) + 1


@pytest.mark.parametrize("section", SECTIONS)
@pytest.mark.parametrize("format", TEXTS)
def test_an_unknown_section_is_refused_at_the_end_of_every_format(format, section):
    text = TEXTS[format].removesuffix(STARS)
    with pytest.raises(InputError) as raised:
        read(format, text + section)
    assert raised.value.line > text.count("\n")


@pytest.mark.parametrize("format", TEXTS)
def test_an_unknown_section_is_refused_before_every_line(format):
    lines = TEXTS[format].splitlines(keepends=True)
    for place in range(len(lines)):
        with pytest.raises(InputError):
            read(format, "".join([*lines[:place], "SETUPTIMES:\n1 0 0 4\n", *lines[place:]]))


@pytest.mark.parametrize("remark", REMARKS)
@pytest.mark.parametrize("format", PSPLIB)
def test_remarks_may_stand_between_sections(format, remark):
    text = TEXTS[format]
    for place in places_between_sections(text):
        assert read(format, text[:place] + remark + text[place:]) == read(format, text)


@pytest.mark.parametrize("format", ["sm", "mm", "mmlib", "rcp", "sch"])
def test_the_remedy_works(format):
    commented = "".join(f"# {line}\n" for line in SECTIONS[0].splitlines())
    assert read(format, TEXTS[format] + commented) == read(format, TEXTS[format])


@pytest.mark.parametrize(
    ("old", "new"),
    [(STARS, ""), ("PROJECT INFORMATION:\n", ""), ("RESOURCES\n", "RESOURCES:\n"), ("\n", ";;\n"), ("\n", "\n\n")],
)
def test_a_reformatted_copy_is_read(old, new):
    assert read("sm", TEXTS["sm"].replace(old, new)) == BRIDGE
