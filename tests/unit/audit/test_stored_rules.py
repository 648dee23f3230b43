"""A rules file of the first version is read as the release that introduced it reads it."""

from rcpsp import write_project
from tests.samples import OPTIMAL, ROOT, pairs, spaced
from tests.unit.results.test_modes import PROJECT

FILES = {
    "logs/a.txt": "j301_1 got to 43 after 9 laps\nj301_2 got to 46 after 50 laps\n",
    "large.dat": "1 1 0.5 77\n1 2 0.5 60\n",
    "small.dat": "1 1 0.5 43\n",
    "lists/order.txt": "order: 1 3 4 2 6 5 7 8",
    "lists/ids.txt": pairs(OPTIMAL[1:], 1),
    "lists/sink.txt": f"starts: {spaced(OPTIMAL[1:])}",
    "lists/source.txt": f"starts: {spaced(OPTIMAL[1:])}",
    "lists/ends.txt": "0 5 2 4 7 7 8 8",
    "modes.txt": "starts: 0 0 0 3 6\nmodes: 1 1 1",
    "old/kept.csv": "instance,makespan\nj301_1,40\n",
}


def test_it_gives_the_same_verdicts(audited):
    write_project(PROJECT, "i/shed.mm")
    report = audited(FILES, "--rules", ROOT / "tests" / "stored" / "rules-v1.toml")
    assert [(it["source"], it["instance"], it["verdict"], it["makespan"]) for it in report["entries"]] == [
        ("r/large.dat", "j601_1", "consistent", 77),
        ("r/large.dat", "j601_2", "wrong", 60),
        ("r/lists/ends.txt", "bridge", "verified", 8),
        ("r/lists/ids.txt", "bridge", "verified", 8),
        ("r/lists/order.txt", "bridge", "verified", 8),
        ("r/lists/sink.txt", "bridge", "verified", 8),
        ("r/lists/source.txt", "bridge", "wrong", 10),
        ("r/logs/a.txt", "j301_1", "consistent", 43),
        ("r/logs/a.txt", "j301_2", "wrong", 46),
        ("r/modes.txt", "shed", "verified", 6),
        ("r/small.dat", "j301_1", "consistent", 43),
    ]
    assert ([it["kind"] for it in report["passed_over"]], report["warnings"]) == (["excluded"], [])
