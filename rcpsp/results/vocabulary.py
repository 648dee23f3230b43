"""The words with which people label results, in one place for headings, keys and log lines."""

from __future__ import annotations

import re
import unicodedata
from enum import IntEnum
from functools import lru_cache

from rcpsp.inputs.text import parse_number
from rcpsp.model.answer import Status, Time
from rcpsp.model.errors import excerpt

_ROLES = {
    "activity": "activity activities act job jobs jobnr task tasks id activityid jobid taskid activityname taskname "
    "activitynumber jobnumber tasknumber jobno taskno activityindex node actividad tarea atividade tarefa activite "
    "tache vorgang aktivitat",
    "start": "start starts starttime starttimes startingtime startingtimes startdate startperiod begin st s "
    "startingat startsat inicio debut beginn startzeit",
    "finish": "finish finishes finishtime finishtimes end ends endtime endtimes enddate completion completiontime "
    "completiontimes ft f fin fim ende endzeit",
    "duration": "duration durations dur d p processingtime duracion duracao duree dauer",
    "period": "period t",
    "mode": "mode modes modeid modelist modeassignment modeassignments modevector selectedmode selectedmodes "
    "chosenmode chosenmodes executionmode executionmodes modo modos modus",
    "order": "order sequence activitylist activityorder tasklist joblist permutation chromosome prioritylist",
    "schedule": "schedule solution bestschedule bestsolution finalschedule assignment",
    "instance": "instance inst instancename instancefile instanceid instancepath file filename filepath path "
    "problem problemname problemid project projectname modelname benchmark instancia instanz fichier archivo arquivo "
    "datei instances",
    "name": "name",
    "set": "set instanceset dataset size nb",
    "group": "par param parameter paramter parameternumber group",
    "number": "number instancenumber no nr",
    "run": "run seed randomseed replication rep trial runid",
    "method": "method algorithm algo alg solver model heuristic rule priorityrule strategy approach formulation "
    "encoding variant series",
    "metric": "metric measure statistic kpi",
    "step": "step iteration iter gen generation epoch episode depth",
    "makespan": "makespan makespans cmax mks mksp projectduration projectlength projectmakespan schedulelength "
    "projektdauer gesamtdauer dureeduprojet dureetotale duraciondelproyecto duraciontotal duracaototal 工期 总工期",
    "objective": "objective objectivevalue obj objval objvalue primalbound solutionvalue solutioncost",
    "horizon": "horizon deadline",
    "lower_bound": "lowerbound lb bound bestbound objectivebound dualbound bestlowerbound objbound "
    "bestobjectivebound untereschranke cotainferior limiteinferior borneinf borneinferieure",
    "status": "status state solverstatus solvestatus solutionstatus termination statut estado",
    "optimal": "optimal isoptimal optimized optimised proven proved provenoptimal provedoptimal optimality opt",
    "feasible": "feasible isfeasible feasibility solved finished success valid isvalid",
    "faults": "violations violation error errors exception",
    "time": "time seconds secs runtime cputime cpu elapsed elapsedtime solvetime solvingtime totalsolvingtime "
    "totaltime walltime",
}
_ROLE_OF = {word: role for role, words in _ROLES.items() for word in words.split()}
ROLES = tuple(_ROLES)
TIME_ROLES = ("start", "finish", "duration")


class Label(IntEnum):
    """How firmly a heading says that its numbers are the author's makespans."""

    PUBLISHED = 0  # somebody else's: "best known"
    UNKNOWN = 1  # perhaps a method's name: "tabu"
    LOOSE = 2  # a result of some kind: "value", or a bare number after an instance's name
    OPTIMUM = 3  # the author's or the library's: "optimum", "UB"
    OBJECTIVE = 4
    MAKESPAN = 5
    TOLD = 6


def _word_set(words: str) -> frozenset[str]:
    return frozenset(words.split())


# What is computed from an instance without scheduling it.
_BOUND = _word_set("lower lb lbs critical cpm mpm cpl unconstrained relaxed relaxation")
_SIZE = _word_set("jobs tasks activities resources arcs edges capacity size")
# A heading with one of these is another measure, a setting, or not the final makespan.
_OTHER_MEASURE = _BOUND | _word_set(
    "time times runtime cpu seconds secs sec elapsed timeout gap ecart dev deviation diff difference delta std "
    "stdev sd variance error ratio rate factor percent pct improvement reduction rank count num number n nb nodes "
    "fails conflicts branches solutions schedules evals evaluations iterations iters it generations clauses vars "
    "variables constraints memory population pop seed limit weight weights weighted penalty violations target "
    "threshold horizon deadline duedate due initial init current prev previous before partial far temp predicted "
    "estimated estimate normalized normalised relative sum id index earliest latest early late slack "
    "root continuous theoretical without ignored"
)
_PUBLISHED = _word_set("known bks bk ref reference lit literature published psplib expected true benchmark")
_OPTIMUM = _word_set("opt optimum optimal optimo ub upper upperbound")
_LOOSE = _word_set("value result solution sol best found ours our fitness cost score fo")
_STATISTIC = _word_set("mean avg average median worst max maximum")
_FILLERS = _word_set("best final the of found function total value obtained min minimum bound is")
_UNIT = re.compile(r"\([^()]*\)|\[[^\[\]]*\]")
_NO_RESULT = re.compile(
    r"|-+|–|—|\?|x|n/?a|#n/a|nan|none|null|nil|[-+]?inf(inity)?|-1(\.0+)?|t\.?[/ ]?[ol]\.?|tle|time[d _-]*(out|limit)|"
    r"oom|memout|error|fail(ed)?|unknown|unsolved|no[ _]solution|not[ _](found|solved)",
    re.I,
)
_STATUSES: tuple[tuple[re.Pattern[str], Status], ...] = (
    (re.compile(r"(sub|non|near|not|notproven|notproved|un)optim\w*|heuristic|upperbound"), "feasible"),
    (re.compile(r"(proven|proved|solvedto|integer)?(optimal(ity)?|optimum|opt)(solution)?(found)?"), "optimal"),
    (re.compile(r"infeasible|unsat(isfiable)?"), "infeasible"),
    (re.compile(r"feasible(solution)?(found)?|feas|sat(isfied|isfiable)?|solution|solved|ok|success"), "feasible"),
    (
        re.compile(
            r"unknown|time(d)?(out|limit)\w*|tle?|to|nosolution\w*|notsolved|unsolved|undefined|error|fail(ed)?"
        ),
        "unknown",
    ),
)
_TRUTHS = {
    **dict.fromkeys(("true", "yes", "y", "1", "*", "✓", "✔", "✅", "ja", "oui", "si", "sim", "wahr", "vrai"), True),
    **dict.fromkeys(("false", "no", "n", "0", "✗", "✘", "❌", "nein", "non", "falsch", "faux"), False),
}
_THOUSANDS = re.compile(r"[1-9],\d{3}|[1-9]\.(?!000)\d{3}|[1-9]\d\d?,(?!000)\d{3}")
_SECONDS_PER = {"": 1.0, "s": 1.0, "sec": 1.0, "ms": 1e-3, "us": 1e-6, "µs": 1e-6, "ns": 1e-9, "min": 60.0, "h": 3600.0}


def _plain_letters(label: str) -> str:
    return "".join(letter for letter in unicodedata.normalize("NFKD", label) if not unicodedata.combining(letter))


def _squeezed(label: str) -> str:
    return re.sub(r"[\W_]+", "", _UNIT.sub("", _plain_letters(label)).lower())


@lru_cache(maxsize=4096)
def words_of(label: str) -> tuple[str, ...]:
    """``bestMakeSpan (GA)`` is best, makespan, ga."""
    spaced = (
        re.sub(r"(?<=[a-z])(?=[A-Z])", " ", _plain_letters(label[:200]))
        .lower()
        .replace("%", " percent ")
        .replace("#", " number ")
    )
    spaced = re.sub(r"make[ _-]?spans?|(?<![a-z])c[ _]?max(?![a-z])", " makespan ", spaced)
    return tuple(re.findall(r"[^\W\d_]+|\d+", spaced))


@lru_cache(maxsize=4096)
def role_of(label: str) -> str | None:
    """What a heading or key stands for, if it is nothing but a known word."""
    return _ROLE_OF.get(_squeezed(label))


@lru_cache(maxsize=4096)
def qualified_role(label: str) -> tuple[str | None, frozenset[str]]:
    """The role at either end of a heading, and the other words: ``CP status`` is the status of cp."""
    words = words_of(label)
    if role := role_of(label):
        return role, frozenset()
    for size in range(min(len(words) - 1, 3), 0, -1):
        for core, rest in ((words[-size:], words[:-size]), (words[:size], words[size:])):
            role = _ROLE_OF.get("".join(core))
            if role and len(core[0]) > 1 and _OTHER_MEASURE.isdisjoint(rest) and _PUBLISHED.isdisjoint(rest):
                return role, frozenset(rest) - _FILLERS
    return None, frozenset(words)


@lru_cache(maxsize=4096)
def label_of(heading: str) -> Label | None:
    """None if the heading says that its numbers are something other than final makespans."""
    words = frozenset(words_of(re.sub(r"(?i)(completion|finish|end|project)[ _]?time", r"\1", heading)))
    role, _ = qualified_role(heading)
    if words & _OTHER_MEASURE or (words & _SIZE and "makespan" not in words):
        return None
    if (role == "lower_bound" and not words & _OPTIMUM) or {"cp", "length"} <= words:
        return None
    if words & _PUBLISHED:
        return Label.PUBLISHED
    if words & _OPTIMUM:
        return Label.OPTIMUM
    if role == "makespan" or "makespan" in words:
        return Label.MAKESPAN
    if role == "objective":
        return Label.OBJECTIVE
    if words & _LOOSE and words <= _LOOSE | _FILLERS | _STATISTIC:
        return Label.LOOSE
    return Label.UNKNOWN if role_of(heading) in (None, "duration", "finish", "method") else None


def names_a_bound(name: str) -> bool:
    """Of a method, a key or a path: "CPM", "LP relaxation", "lower_bounds.csv"."""
    return not _BOUND.isdisjoint(words_of(name))


def is_statistic(heading: str) -> bool:
    """A mean or the worst of several runs, to which no status or schedule belongs."""
    return not _STATISTIC.isdisjoint(words_of(heading))


def owner_words(heading: str) -> frozenset[str]:
    """The words of a makespan's heading that say whose it is."""
    words = frozenset(words_of(heading)) - _FILLERS - _LOOSE - _OPTIMUM
    return frozenset(word for word in words if _ROLE_OF.get(word) not in ("makespan", "objective"))


def is_summary(label: str) -> bool:
    """Whether it heads a row of totals or means."""
    return bool(re.match(r"\W*(total|sum|average|avg|mean|median|min|max|std\w*|overall|summary)\b", label, re.I))


def is_no_result(cell: str) -> bool:
    return _NO_RESULT.fullmatch(cell) is not None


@lru_cache(maxsize=4096)
def status_of(cell: str) -> Status | None:
    """Also behind a prefix, as in ``SolveStatus.OPTIMAL`` or ``kOptimal``."""
    word = _squeezed(re.sub(r"^k(?=[A-Z])|^.*(?:\.|::)(?=\w)", "", cell[:200]))
    return next((status for pattern, status in _STATUSES if pattern.fullmatch(word)), None)


def is_failure(status: str) -> bool:
    """Unlike a time limit, which may have left a schedule."""
    return status_of(status) == "unknown" and not re.search(r"time|^t\W?[lo]", status, re.I)


def truth_of(cell: str) -> bool | None:
    return _TRUTHS.get(re.sub(r"[.,]0+$", "", cell.lower()))


def seconds_of(cell: str, heading: str) -> float | None:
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
    if number is None and cell.startswith("="):
        raise ValueError(f"the {what} is the formula {excerpt(cell)}, with no stored value. Recalculate and save it.")
    if number is None and not is_no_result(cell):
        raise ValueError(f"the {what} {excerpt(cell)} is not a number. Write a number, or NA for no result.")
    return number
