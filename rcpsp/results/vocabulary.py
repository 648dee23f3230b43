"""The words with which people label results, in one place for headings, keys and log lines."""

from __future__ import annotations

import re
import unicodedata
from functools import lru_cache

from rcpsp.inputs.text import parse_number
from rcpsp.model.answer import Status, Time
from rcpsp.model.errors import excerpt

_ROLES = {
    "activity": "activity activities act job jobs jobnr task tasks id activityid jobid taskid activityname taskname "
    "activitynumber jobnumber tasknumber jobno taskno activityindex node",
    "start": "start starts starttime starttimes startingtime startingtimes startdate startperiod begin st s "
    "startingat startsat",
    "finish": "finish finishes finishtime finishtimes end ends endtime endtimes enddate completion completiontime "
    "completiontimes ft f",
    "duration": "duration durations dur d p processingtime",
    "mode": "mode modes",
    "order": "order sequence activitylist activityorder tasklist joblist permutation chromosome prioritylist",
    "schedule": "schedule solution bestschedule bestsolution",
    "instance": "instance inst instancename instancefile instanceid file filename filepath path problem "
    "problemname project projectname modelname benchmark",
    "name": "name",
    "set": "set instanceset dataset size nb",
    "group": "par param parameter paramter parameternumber group",
    "number": "number instancenumber no nr",
    "run": "run seed randomseed replication rep trial method algorithm solver",
    "makespan": "makespan cmax mks projectduration projectlength projectmakespan schedulelength",
    "objective": "objective objectivevalue obj objval value result ours found bestfound "
    "fitness bestfitness bestobjective primalbound",
    "upper_bound": "ub upperbound best",
    "lower_bound": "lowerbound lb bound bestbound objectivebound dualbound bestlowerbound objbound bestobjectivebound",
    "status": "status state solverstatus solvestatus solutionstatus termination",
    "optimal": "optimal isoptimal optimized optimised proven proved provenoptimal provedoptimal optimality",
    "feasible": "feasible isfeasible solved",
    "time": "time seconds secs runtime cputime cpu elapsed elapsedtime solvetime solvingtime totalsolvingtime "
    "totaltime walltime",
}
_ROLE_OF = {word: role for role, words in _ROLES.items() for word in words.split()}
ROLES = tuple(_ROLES)
TIME_ROLES = ("start", "finish", "duration")

# A makespan with one of these is somebody else's, or not the final one.
NOT_THE_RESULT = re.compile(
    r"init|current|prev|known|bks|ref|avg|average|mean|median|std|worst|gap|dev|diff|target|expected|"
    r"iter|generation|published|literature|lower|before|max(?:imum)?[ _]?make",
    re.I,
)
_UNIT = re.compile(r"\([^()]*\)|\[[^\[\]]*\]")
_NO_RESULT = re.compile(
    r"|-+|–|—|\?|x|n/?a|#n/a|nan|none|null|nil|[-+]?inf(inity)?|-1(\.0+)?|t\.?[/ ]?[ol]\.?|tle|time[d _-]*(out|limit)|"
    r"oom|memout|error|fail(ed)?|unknown|unsolved|no[ _]solution|not[ _](found|solved)",
    re.I,
)
_STATUSES: tuple[tuple[re.Pattern[str], Status], ...] = (
    (re.compile(r"(sub|non|near|not|notproven|notproved|un)optim\w*|heuristic|upperbound"), "feasible"),
    (re.compile(r"(proven|proved|solvedto)?(optimal(ity)?|optimum|opt)(solution)?(found)?"), "optimal"),
    (re.compile(r"infeasible|unsat(isfiable)?"), "infeasible"),
    (re.compile(r"feasible(solution)?(found)?|feas|sat(isfied|isfiable)?|solution|solved|ok|success"), "feasible"),
    (re.compile(r"unknown|time(d)?(out|limit)\w*|tle?|to|nosolution\w*|notsolved|unsolved|error|fail(ed)?"), "unknown"),
)
_THOUSANDS = re.compile(r"[1-9],\d{3}|[1-9]\.(?!000)\d{3}|[1-9]\d\d?,(?!000)\d{3}")
_SECONDS_PER = {"": 1.0, "s": 1.0, "sec": 1.0, "ms": 1e-3, "us": 1e-6, "µs": 1e-6, "ns": 1e-9, "min": 60.0, "h": 3600.0}


def _squeezed(label: str) -> str:
    return re.sub(r"[\W_]+", "", _UNIT.sub("", unicodedata.normalize("NFKC", label)).lower())


@lru_cache(maxsize=4096)
def role_of(label: str) -> str | None:
    """What a heading or key stands for. "Best makespan" is an objective; a plain "makespan" outranks it."""
    word = _squeezed(label)
    if word not in _ROLE_OF and "makespan" in word and not NOT_THE_RESULT.search(word):
        return None if re.search(r"opt|time|lb|bound", word) else "objective"
    return _ROLE_OF.get(word)


def is_no_result(cell: str) -> bool:
    return _NO_RESULT.fullmatch(cell) is not None


@lru_cache(maxsize=4096)
def status_of(cell: str) -> Status | None:
    """Also behind a prefix, as in ``SolveStatus.OPTIMAL`` or ``kOptimal``."""
    word = _squeezed(re.sub(r"^k(?=[A-Z])|^.*(?:\.|::)(?=\w)", "", cell[:200]))
    return next((status for pattern, status in _STATUSES if pattern.fullmatch(word)), None)


def truth_of(cell: str) -> bool | None:
    word = cell.lower()
    return True if word in ("true", "yes", "y", "1", "*") else False if word in ("false", "no", "n", "0") else None


def seconds_of(cell: str, heading: str = "") -> float | None:
    number = cell.rstrip("abcdefghijklmnopqrstuvwxyzµ ")
    unit = cell[len(number) :].strip() or ("ms" if re.search(r"(?<![a-z])ms\b", heading, re.I) else "")
    value = parse_number(number)
    if value is None or unit not in _SECONDS_PER:
        return None
    return float(number.replace(",", ".")) * _SECONDS_PER[unit]


def figure_of(cell: str, what: str) -> Time | None:
    """A makespan or bound, or None for a word that means "no result". Raises ValueError for anything else."""
    if not cell.isdecimal() and _THOUSANDS.fullmatch(cell):
        raise ValueError(f"the {what} {excerpt(cell)} may have a thousands separator. Write it without one.")
    return None if cell.startswith("-") and is_no_result(cell) else time_of(cell, what)


def time_of(cell: str, what: str) -> Time | None:
    """As `figure_of`, but -1 is a time here, and a wrong one."""
    number = parse_number(cell)
    if number is None and not is_no_result(cell):
        raise ValueError(f"the {what} {excerpt(cell)} is not a number. Write a number, or NA for no result.")
    return number
