"""Any schedule, in any layout, reads back the same or is refused; and no mangling makes a bad one pass."""

import json

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from rcpsp import InputError, check
from rcpsp.audit.one_schedule import check_source
from rcpsp.audit.options import AuditOptions
from rcpsp.inputs.sources import Source
from rcpsp.inputs.text import decode
from rcpsp.instances.project_files import FORMATS, format_project, parse_project
from rcpsp.results.families import read_family
from rcpsp.results.lookup import Lookup
from rcpsp.results.opening import AuditedFile
from rcpsp.testing import feasible_schedules, projects
from tests.samples import BRIDGE, OVERLOADED
from tests.unit.audit.test_audit import TABLES
from tests.unit.results.test_layouts import LAYOUTS

MORE = settings(max_examples=5 * settings().max_examples)


def rows(template, separator="\n"):
    return lambda items: separator.join(template.format(j=j, s=start, f=finish) for j, start, finish in items)


POSITIONAL = [rows("{s}"), rows("{s}", " "), rows("{s}.0", ", "), lambda items: f"starts = [{rows('{s}', ' ')(items)}]"]
NUMBERED = [
    *map(rows, ["{j} {s}", "{j};{s},0", "{j}\t{s}\t{f}", "Job {j}: start {s}, end {f}", '{{"id": {j}, "start": {s}}}']),
    lambda items: "task,finish,start\n" + rows("{j},{f},{s}")(items),
    lambda items: rows("{j}", " ")(items) + "\n" + rows("{s}", " ")(items),
    lambda items: json.dumps({"schedule": {j: start for j, start, _ in items}}),
]


def checked(project, content):
    return check_source(project, Source("s.txt", lambda: content), AuditOptions())


@pytest.mark.full
@MORE
@given(projects(min_activities=3, max_activities=10, max_resources=1), st.data())
def test_a_schedule_reads_back_the_same_or_is_refused_as_ambiguous(project, data):
    starts = data.draw(feasible_schedules(project))
    if data.draw(st.booleans()):
        starts[data.draw(st.sampled_from(project.real_activities))] = data.draw(st.integers(0, 20))
    starts[0], starts[-1] = 0, max(starts[j] + project.durations[j] for j in project.real_activities)
    first, no_source, no_sink = data.draw(st.tuples(st.integers(0, 1), st.booleans(), st.booleans()))
    items = [(j + first, start, start + project.durations[j]) for j, start in enumerate(starts)]
    writer = data.draw(st.sampled_from(POSITIONAL + NUMBERED))
    items = items[no_source : len(items) - no_sink]
    text = writer(data.draw(st.permutations(items)) if writer in NUMBERED else items)
    heading = data.draw(st.sampled_from(["", "Solver 2.1, 4 threads\n", f"Makespan: {starts[-1]}\n"]))
    encoding = data.draw(st.sampled_from(["utf-8", "utf-8-sig", "utf-16"]))

    entry = checked(project, (heading + text).encode(encoding))
    if entry.verdict == "unchecked":
        assert "the verdicts differ" in entry.reason
    else:
        assert entry.feasible == (not check(project, starts))
        assert list(entry.starts) == starts or "other ways" in entry.grounds.why


@st.composite
def mangled(draw, texts):
    content = bytearray(draw(texts).encode())
    junk = st.sampled_from(
        [
            b"",
            b"\n",
            b"[",
            b"]",
            b"{",
            b'"',
            b",",
            b";",
            b"-",
            b".",
            b"e999",
            b"9" * 5000,
            b"\xff",
            b"\0",
            b":",
            "²٣".encode(),
            b"NaN",
        ]
    )
    for _ in range(draw(st.integers(1, 4))):
        at = draw(st.integers(0, len(content)))
        content[at : at + draw(st.sampled_from([0, 1, 3, 999]))] = draw(junk | st.binary(max_size=3))
    return bytes(content)


@pytest.mark.full
@MORE
@given(mangled(st.sampled_from([layout(OVERLOADED) for layout in LAYOUTS.values()])))
def test_a_mangled_schedule_gets_a_message_and_passes_only_if_it_became_feasible(content):
    entry = checked(BRIDGE, content)
    assert entry.reason or entry.findings or not check(BRIDGE, entry.starts)
    json.dumps(entry.to_dict(), allow_nan=False)


@pytest.mark.full
@MORE
@given(mangled(st.sampled_from(list(TABLES.values()))))
def test_a_mangled_table_is_never_dropped_in_silence(content):
    options = AuditOptions()
    file = AuditedFile(Source("j30.csv", lambda: content), "j30.csv", is_named=True)
    (outcomes,) = read_family([file], Lookup(options.resolver()), options.all_rules())
    assert any(found.results or found.unread for found in outcomes)


@MORE
@given(mangled(st.sampled_from([format_project(BRIDGE, name) for name in FORMATS])))
def test_a_mangled_instance_is_a_project_or_a_message(content):
    try:
        outcome = parse_project(decode("p", content)).critical_path >= 0
    except InputError as error:
        outcome = error.cause and error.remedy
    assert outcome
