"""`audit --review`, with typed answers."""

import tomllib
from pathlib import Path

import pytest

from tests.samples import write

LOW = "instance,makespan,tabu\nj301_1,42,43\nj301_2,40,47\n"
SOUND = "instance,cmax\nj301_1,43\nj301_2,47\n"


@pytest.fixture
def reviewed(cli, monkeypatch):
    def call(*answers):
        left = list(answers)

        def typed(_):
            answer = left.pop(0)
            if answer is KeyboardInterrupt:
                raise answer
            return answer

        monkeypatch.setattr("click.termui.visible_prompt_func", typed)
        monkeypatch.setattr("rcpsp.cli.audit._has_a_terminal", lambda: True)
        run = cli("audit", "r", "--review", "a.toml", "--json")
        assert left == []
        return run

    return call


def stored():
    return tomllib.loads(Path("a.toml").read_text(encoding="utf-8"))


def test_findings_come_first_and_the_answers_run_in_ci(reviewed, audit):
    write("r/a.csv", SOUND)
    write("r/b.csv", LOW)
    run = reviewed("y", "y")
    assert run.err.index("b.csv") < run.err.index("a.csv")
    assert "j301_1,42,43" in run.err
    again = audit("r", "--rules", "a.toml", "--rules-only")
    assert (again.code, again.json["summary"]["confirmed_wrong"]) == (1, 2)
    assert again.json["entries"] == run.json["entries"]
    assert "nothing to review" in reviewed().err


@pytest.mark.parametrize(
    ("answers", "code"),
    [(["p", "relaxed"], 0), (["p", "other"], 0), (["x"], 0), (["n"], 1), (["c", "tabu", "y"], 0), (["y"], 1)],
)
def test_each_answer(reviewed, answers, code):
    write("r/a.csv", SOUND)
    write("r/b.csv", LOW)
    assert reviewed(*answers, "y").code == code


def test_another_set(reviewed):
    write("r/t.csv", "group,number,makespan\n1,1,77\n1,2,68\n")
    report = reviewed("s", "j60", "y").json
    assert [(it["instance"], it["verdict"], it["confirmed"]) for it in report["entries"]] == [
        ("j601_1", "consistent", True),
        ("j601_2", "consistent", True),
    ]


def test_like_files_are_one_question_unless_taken_one_by_one(reviewed):
    for name in ("ga", "tabu"):
        write(f"r/{name}/runs.csv", LOW)
    assert reviewed("o", "y", "p", "relaxed").json["summary"]["wrong"] == 2
    Path("a.toml").unlink()
    assert reviewed("y").json["summary"]["confirmed_wrong"] == 4


def test_a_capital_answers_all(reviewed):
    write("r/a.csv", SOUND)
    write("r/b.csv", LOW)
    assert {it["problem"] for it in reviewed("P", "relaxed").json["entries"]} == {"relaxed"}


def test_what_is_unread_can_be_excluded(reviewed):
    write("r/a.csv", SOUND)
    write("r/big.csv", "version https://git-lfs.github.com/spec/v1\n")
    assert reviewed("y", "x").code == 0
    assert stored()["/big.csv"] == {"exclude": True}


def test_each_answer_is_saved_at_once(reviewed):
    write("r/a.csv", SOUND)
    write("r/b.csv", LOW)
    assert reviewed("y", KeyboardInterrupt).code == 130
    assert [(glob, rule["confirmed"]) for glob, rule in stored().items()] == [("/b.csv", True)]


def test_the_users_comments_stay_where_they_are(reviewed, audit):
    write("r/a.csv", SOUND)
    write("r/b.csv", LOW)
    audit("r", "--draft", "a.toml")
    drafted = Path("a.toml").read_text(encoding="utf-8")
    mine = "# mine\n" + drafted.replace('"table 1"', '"table 1"  # the only one').replace("false", "false  # ask")
    write("a.toml", mine)
    reviewed("x", "p", "restricted")
    text = Path("a.toml").read_text(encoding="utf-8")
    assert [text.count(comment) for comment in ("# mine", "# the only one", "# ask")] == [1, 2, 2]
    assert text.index('problem = "restricted"') < text.index("# b.csv:") < text.index("exclude = true")


def test_without_a_terminal_it_points_to_the_draft(cli):
    run = cli("audit", write("r/a.csv", SOUND), "--review", "a.toml")
    assert (run.code, "--draft a.toml" in run.err, Path("a.toml").exists()) == (2, True, False)


@pytest.mark.parametrize(("answer", "wrong"), [("n", 0), ("y", 3)])
def test_a_doubtful_column_beside_a_sure_one_gets_its_own_question(reviewed, answer, wrong):
    write("r/t.csv", "instance,makespan,scaled_makespan\nj301_1,43,1.08\nj301_2,47,0.99\nj301_3,47,1.02\n")
    summary = reviewed("y", answer).json["summary"]
    assert (summary["consistent"], summary["wrong"], summary["unchecked"]) == (3, wrong, 0)


@pytest.mark.parametrize("answers", [["x"], ["p", "other"]])
def test_a_file_without_the_rows_of_its_like_can_be_dismissed(reviewed, answers):
    for run, text in enumerate((SOUND, SOUND, "instance,cmax\n")):
        write(f"r/run_{run}.csv", text)
    assert reviewed("y", *answers).code == 0


def test_what_stays_unchecked_is_asked_about_again(reviewed):
    write("r/t.csv", "group,number,makespan\n1,1,77\n1,2,68\n")
    assert reviewed("c", "", "y").code == 2
    assert reviewed("s", "j60", "y").code == 0
