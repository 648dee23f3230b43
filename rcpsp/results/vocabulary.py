"""The words with which people label results, in one place for headings, keys and log lines."""

import re
import unicodedata
from enum import IntEnum, StrEnum, auto
from functools import lru_cache


class Role(StrEnum):
    """What a column stands for."""

    INSTANCE = auto()
    NAME = auto()
    SET = auto()
    GROUP = auto()
    NUMBER = auto()
    METHOD = auto()
    RUN = auto()
    METRIC = auto()
    STEP = auto()
    MAKESPAN = auto()
    OBJECTIVE = auto()
    REFERENCE = auto()
    MAYBE_MAKESPAN = auto()
    LOWER_BOUND = auto()
    STATUS = auto()
    OPTIMAL = auto()
    FEASIBLE = auto()
    FAULTS = auto()
    TIMED_OUT = auto()
    HORIZON = auto()
    TIME = auto()
    ALTERED = auto()
    ACTIVITY = auto()
    START = auto()
    FINISH = auto()
    DURATION = auto()
    MODE = auto()
    ORDER = auto()
    INDICATOR = auto()
    PERIOD = auto()
    SCHEDULE = auto()


TIME_ROLES = frozenset({Role.START, Role.FINISH, Role.PERIOD})
LIST_ROLES = TIME_ROLES | {Role.ACTIVITY, Role.DURATION, Role.MODE, Role.ORDER, Role.INDICATOR, Role.SCHEDULE}

_WORDS = {
    Role.ACTIVITY: "activity activities act job jobs jobnr task tasks id activityid jobid taskid activityname "
    "taskname activitynumber jobnumber tasknumber jobno taskno activityindex node actividad tarea atividade tarefa "
    "activite tache vorgang aktivitat",
    Role.START: "start starts starttime starttimes startingtime startingtimes startdate startperiod begin begins st "
    "s started starting inicio debut beginn startzeit",
    Role.FINISH: "finish finishes finishtime finishtimes end ends endtime endtimes enddate completion completes "
    "completiontime completiontimes ft f fin fim ende endzeit",
    Role.DURATION: "duration durations dur d p processingtime duracion duracao duree dauer",
    Role.PERIOD: "period t",
    Role.MODE: "mode modes modeid modelist modeassignment modeassignments modevector selectedmode selectedmodes "
    "chosenmode chosenmodes executionmode executionmodes modo modos modus",
    Role.ORDER: "order sequence activitylist activityorder tasklist joblist permutation chromosome prioritylist",
    Role.SCHEDULE: "schedule solution bestschedule bestsolution finalschedule assignment",
    Role.INSTANCE: "instance inst ins instancename instancefile instanceid instancepath file filename filepath path "
    "problem problemname problemid project projectname modelname benchmark instancia instanz fichier archivo arquivo "
    "datei instances",
    Role.NAME: "name",
    Role.SET: "set instanceset dataset size nb",
    Role.GROUP: "par param parameter paramter parameternumber group",
    Role.NUMBER: "number instancenumber no nr",
    Role.RUN: "run seed randomseed replication rep trial runid",
    Role.METHOD: "method algorithm algo alg solver model heuristic rule priorityrule strategy approach formulation "
    "encoding variant series",
    Role.METRIC: "metric measure statistic kpi",
    Role.STEP: "step iteration iter gen generation epoch episode depth",
    Role.MAKESPAN: "makespan makespans cmax mk mks mksp projectduration projectlength projectmakespan schedulelength "
    "projektdauer gesamtdauer dureeduprojet dureetotale duraciondelproyecto duraciontotal duracaototal 工期 总工期",
    Role.OBJECTIVE: "objective objectivevalue objectivevalues obj objval objvalue primalbound solutionvalue "
    "solutioncost",
    Role.HORIZON: "horizon deadline",
    Role.LOWER_BOUND: "lowerbound lb bound bestbound objectivebound dualbound bestlowerbound objbound "
    "bestobjectivebound untereschranke cotainferior limiteinferior borneinf borneinferieure",
    Role.STATUS: "status state solverstatus solvestatus solutionstatus termination statut estado",
    Role.OPTIMAL: "optimal isoptimal optimized optimised proven proved provenoptimal provedoptimal optimality opt",
    Role.FEASIBLE: "feasible isfeasible feasibility solved finished success valid isvalid",
    Role.FAULTS: "violations violation error errors exception",
    Role.TIMED_OUT: "timeout timedout",
    Role.TIME: "time seconds secs runtime cputime cpu elapsed elapsedtime solvetime solvingtime totalsolvingtime "
    "totaltime walltime",
}
_ROLE_OF = {word: role for role, words in _WORDS.items() for word in words.split()}


class Label(IntEnum):
    """How firmly a heading says that its numbers are the author's makespans."""

    PUBLISHED = 0  # somebody else's: "best known"
    UNKNOWN = 1  # perhaps a method's name: "tabu"
    LOOSE = 2  # a result of some kind: "value", or a bare number after an instance's name
    OPTIMUM = 3  # the author's or the library's: "optimum", "UB"
    OBJECTIVE = 4
    MAKESPAN = 5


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
    "estimated estimate normalized normalised relative rel sum id index earliest latest early late slack "
    "root continuous theoretical without ignored trace threads workers cores"
)
_PUBLISHED = _word_set("known bks bk ref reference lit literature published psplib expected true benchmark")
_OPTIMUM = _word_set("opt optimum optimal optimo ub upper upperbound")
_LOOSE = _word_set("value result solution sol best found ours our fitness cost score fo")
_STATISTIC = _word_set("mean avg average median worst max maximum")
_FILLERS = _word_set("best final the of found function total value obtained min minimum bound is")
_SETTING = re.compile(r"(?:^|/)(?:settings?|params|parameters|config|options|args)/", re.I)
_UNIT = re.compile(r"\([^()]*\)|\[[^\[\]]*\]")


def _plain_letters(label: str) -> str:
    return "".join(letter for letter in unicodedata.normalize("NFKD", label) if not unicodedata.combining(letter))


def squeezed(label: str) -> str:
    """Return its letters and digits in lower case, without accents and without a unit in brackets."""
    return re.sub(r"[\W_]+", "", _UNIT.sub("", _plain_letters(label[:200])).lower())


@lru_cache(maxsize=4096)
def words_of(label: str) -> tuple[str, ...]:
    """Return a label's words: ``bestMakeSpan (GA)`` has best, makespan and ga."""
    spaced = re.sub(r"(?<=[a-z])(?=[A-Z])", " ", _plain_letters(label[:200])).lower()
    spaced = spaced.replace("%", " percent ").replace("#", " number ")
    spaced = re.sub(r"make[ _-]?spans?|(?<![a-z])c[ _]?max(?![a-z])", " makespan ", spaced)
    return tuple(re.findall(r"[^\W\d_]+|\d+", spaced))


@lru_cache(maxsize=4096)
def role_of(label: str) -> Role | None:
    """Return what a heading or the last key of a path stands for, if it is nothing but a known word."""
    return _ROLE_OF.get(squeezed(label.rpartition("/")[2]))


@lru_cache(maxsize=4096)
def qualified_role(label: str) -> tuple[Role | None, frozenset[str]]:
    """Return the role at either end of a heading, and the other words: ``CP status`` is the status of cp."""
    if role := _ROLE_OF.get(squeezed(label)):
        return role, frozenset()
    words = words_of(label)
    sizes = range(min(len(words) - 1, 3), 0, -1)
    ends = [(words[-size:], words[:-size]) for size in sizes] + [(words[:size], words[size:]) for size in sizes]
    for core, rest in ends:
        role = _ROLE_OF.get("".join(core))
        is_a_word = len("".join(core)) > 1 or role is role_of(label)
        if role and is_a_word and _OTHER_MEASURE.isdisjoint(rest) and _PUBLISHED.isdisjoint(rest):
            return role, frozenset(rest) - _FILLERS
    return None, frozenset(words)


@lru_cache(maxsize=4096)
def label_of(heading: str) -> Label | None:
    """Return None if the heading says that its numbers are something other than final makespans."""
    words = frozenset(words_of(re.sub(r"(?i)(completion|finish|end|project)[ _]?time", r"\1", heading)))
    role, _ = qualified_role(heading)
    if words & _OTHER_MEASURE or _SETTING.search(heading) or (words & _SIZE and "makespan" not in words):
        return None
    if (role is Role.LOWER_BOUND and not words & _OPTIMUM) or {"cp", "length"} <= words:
        return None
    if words & _PUBLISHED:
        return Label.PUBLISHED
    if words & _OPTIMUM:
        return Label.OPTIMUM
    if role is Role.MAKESPAN or "makespan" in words:
        return Label.MAKESPAN
    if role is Role.OBJECTIVE or "objective" in words or words - _FILLERS - {"project"} == {"completion"}:
        return Label.OBJECTIVE
    last = frozenset(word for word in words_of(heading.rpartition("/")[2]) if not word.isdecimal())
    if last & _LOOSE and last <= _LOOSE | _FILLERS | _STATISTIC:
        return Label.LOOSE
    return Label.UNKNOWN if role_of(heading) in (None, Role.DURATION, Role.FINISH, Role.METHOD) else None


def names_a_makespan(heading: str) -> bool:
    return (label_of(heading) or Label.UNKNOWN) >= Label.OBJECTIVE


def names_a_bound(name: str) -> bool:
    """Say whether a method, a key or a path is like "CPM", "LP relaxation" or "lower_bounds.csv"."""
    return not _BOUND.isdisjoint(words_of(name))


def is_statistic(heading: str) -> bool:
    """Say whether it is a mean or the worst of several runs, to which no status or schedule belongs."""
    return not _STATISTIC.isdisjoint(words_of(heading))


def owner_words(heading: str) -> frozenset[str]:
    """Return the words of a makespan's heading that say whose it is."""
    if _ROLE_OF.get(squeezed(heading)) in (Role.MAKESPAN, Role.OBJECTIVE):
        return frozenset()
    words = frozenset(words_of(heading)) - _FILLERS - _LOOSE - _OPTIMUM
    return frozenset(word for word in words if _ROLE_OF.get(word) not in (Role.MAKESPAN, Role.OBJECTIVE))


def is_summary(label: str) -> bool:
    """Say whether it heads a row of totals or means."""
    return bool(re.match(r"\W*(total|sum|average|avg|mean|median|min|max|std\w*|overall|summary)\b", label, re.I))
