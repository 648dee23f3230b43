import gzip
from pathlib import Path

import pytest

from rcpsp import InputError, Project, check_file, check_proof, prove, write_project
from rcpsp.results import certificate_files
from tests.samples import BRIDGE, BRIDGE_FILE, LATE, OPTIMAL, kinds, write

HEADER = "rcpsp-proof 1\nbound 8\n"


@pytest.fixture
def certificate():
    return prove(BRIDGE, 8).certificate


@pytest.mark.parametrize("name", ["b.proof", "b.proof.gz", "b.BZ2", "deep/b.xz"])
def test_what_prove_writes_check_proof_accepts(cli, name):
    assert cli("prove", BRIDGE_FILE, "--bound", 8, "--output", name).code == 0
    run = cli("check-proof", BRIDGE_FILE, name, "--json")
    assert (run.code, run.json["valid"], run.json["lower_bound"]) == (0, True, 8)
    assert Path(name).read_bytes().startswith(b"rcpsp") == name.endswith("proof")


def test_a_false_or_open_bound_writes_nothing(cli):
    run = cli("prove", BRIDGE_FILE, "--bound", 9, "--output", "b.proof", "--json")
    assert (run.code, run.json["status"], run.json["starts"][-1]) == (1, "refuted", 8)
    assert "REFUTED" in cli("prove", BRIDGE_FILE, "--bound", 9).out
    write_project(Project(durations=[7001] + [7000] * 4, demands=[[1]] * 5, capacities=[2]), "long.json")
    run = cli("prove", "long.json", "--bound", 21_000, "--output", "b.proof")
    assert (run.code, run.out.split()[0], "Lower the bound" in run.err) == (2, "UNDECIDED", True)
    assert not Path("b.proof").exists()


def test_infeasibility(cli):
    write_project(Project(durations=[1], demands=[[2]], capacities=[1]), "none.json")
    assert "no schedule exists" in cli("prove", "none.json", "--output", "p").out
    assert cli("check-proof", "none.json", "p", "--json").json["infeasible"]
    assert cli("check-proof", BRIDGE_FILE, "p").code == 1
    assert "VERIFIED  none: no schedule exists" in cli("check", "none.json", write("s", "status: infeasible")).out


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16"])
@pytest.mark.parametrize("newline", ["\r\n", "\r"])
def test_other_encodings_and_line_ends(certificate, encoding, newline):
    text = certificate.replace("\n", newline).replace(" ", "\t")
    assert check_proof(BRIDGE, write("b.proof", text, encoding)) == check_proof(BRIDGE, "\ufeff" + text + "\n")
    assert check_proof(BRIDGE, "b.proof").lower_bound == 8


@pytest.mark.parametrize(
    ("content", "code", "message"),
    [
        (HEADER + "step s4 2>=1 : a1,2\n", 1, "b.proof, line 3: step 's4'"),
        (HEADER + "so there\n", 2, "b.proof, line 3"),
        (b"\x00\xff" * 9, 2, "does not begin with"),
        (gzip.compress(HEADER.encode() + b"# x\n" * 9999, mtime=0)[:-20], 2, "cut short"),
        (b"BZh9 nonsense", 2, "damaged"),
    ],
    ids=["invalid", "malformed", "binary", "truncated", "damaged"],
)
def test_what_is_wrong_with_a_certificate(cli, content, code, message):
    run = cli("check-proof", BRIDGE_FILE, write("b.proof", content))
    assert run.code == code
    assert message in run.out + run.err


def test_a_missing_file_a_single_line_and_an_endless_one(monkeypatch):
    monkeypatch.setattr(certificate_files, "MAX_LINE", 20)
    for given, message in [
        ("gone", "No such file"),
        ("rcpsp-proof 1", "second line"),
        (write("l", "x" * 21), "longer"),
    ]:
        with pytest.raises(InputError, match=message):
            check_proof(BRIDGE, given)


def test_a_certificate_settles_a_claim_of_optimality(cli):
    assert cli("solve", BRIDGE_FILE, "--output", "b.sol", "--certificate", "b.proof").code == 0
    for flags, verdict in [
        ([], "consistent"),
        (["--certificate", "b.proof"], "verified"),
        (["--trust-nothing"], "verified"),
    ]:
        entry = cli("check", BRIDGE_FILE, "b.sol", "--json", *flags).json
        assert (entry["verdict"], entry["proved"]) == (verdict, verdict == "verified")
    assert "optimal (proved here)" in cli("check", BRIDGE_FILE, "b.sol", "--certificate", "b.proof").out


def test_a_weak_or_invalid_certificate_settles_nothing(cli, certificate):
    late, best = write("late.sol", f"status: optimal\n{LATE}"), write("best.sol", f"status: optimal\n{OPTIMAL}")
    assert check_file(BRIDGE, late, certificate=certificate).verdict == "consistent"
    assert kinds(check_file(BRIDGE, late, trust_nothing=True).to_dict()) == ["false-optimal"]
    run = cli("check", BRIDGE_FILE, best, "--certificate", write("bad.proof", HEADER))
    assert (run.code, "its certificate bad.proof fails in line 3" in run.err) == (2, True)


def test_no_output_replaces_the_instance_or_another_output(cli):
    before = write("b.rcp", BRIDGE_FILE.read_bytes()).read_bytes()
    for command in (["prove", "--output", "./b.rcp"], ["solve", "--output", "x", "--certificate", "x"]):
        run = cli(*command, "b.rcp")
        assert (run.code, "named twice" in run.err) == (2, True)
    assert (Path("b.rcp").read_bytes(), Path("x").exists()) == (before, False)


def test_trusting_nothing_an_impossible_row_is_proved_so(cli):
    rows = write("results.csv", "instance,makespan\nbridge,7\n")
    trusting, proving = (
        cli("audit", rows, "--instances", BRIDGE_FILE, "--json", *flags).json["entries"][0]
        for flags in ([], ["--trust-nothing"])
    )
    assert (trusting["verdict"], kinds(proving), proving["proved"]) == ("consistent", ["below-lower-bound"], True)


def test_a_tables_word_is_named_and_is_no_proof(cli):
    rows = write("results.csv", "instance,makespan\nj301_1,42\n")
    (entry,) = cli("audit", rows, "--json").json["entries"]
    assert (entry["verdict"], entry["proved"]) == ("wrong", False)
    assert "according to PSPLIB" in entry["findings"][0]["message"]
    (entry,) = cli("audit", rows, "--json", "--trust-nothing").json["entries"]
    assert (entry["verdict"], entry["proved"]) == ("consistent", False)


@pytest.mark.parametrize(
    ("limit", "line"), [("MAX_EMPTY_LINES", ""), ("MAX_EMPTY_LINES", " # a remark"), ("MAX_CHARACTERS", "drop")]
)
def test_a_small_file_that_unpacks_without_end_is_refused(cli, monkeypatch, limit, line):
    monkeypatch.setattr(certificate_files, limit, 100)
    Path("p.gz").write_bytes(gzip.compress(("rcpsp-proof 1\nbound 8\n" + f"{line}\n" * 200).encode()))
    run = cli("check-proof", BRIDGE_FILE, "p.gz", "--json")
    assert (run.code, "Leave out what the proof does not need" in run.json["message"]) == (2, True)
