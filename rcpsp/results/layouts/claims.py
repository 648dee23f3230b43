"""Claims in running text, such as ``makespan: 43`` or ``status = OPTIMAL``."""

from __future__ import annotations

import re
from typing import Any

from rcpsp.inputs.text import parse_number
from rcpsp.results.vocabulary import NOT_THE_RESULT, is_no_result, status_of, truth_of

_CLAIM = re.compile(
    r"(?<![a-z])(?:"
    r"(?P<makespan>make[ _-]?span|c_?max|project[ _](?:duration|length)|schedule[ _]length"
    r"|^\W*(?:project |total )?completion time)"
    r"|(?P<lower_bound>lower[ _-]?bound|(?:best|objective|dual)[ _]bound|lb|(?<!upper[ _-])(?<!primal[ _-])bound)"
    r"|(?P<objective>objective(?:[ _]value)?|obj|primal[ _]bound)"
    r"|(?P<status>status)"
    r"|(?P<optimal>(?:is[ _]|proven[ _])?optimal)(?=[\"']?\s*[:=])"
    r")(?: (?:found|value|obtained|after [a-z]+))?(?: ?\([a-z ]*\))?(?![a-z_])[\"']?"
    r"(?P<link>(?:[\s:=;,|.*]|\bis\b|\bof\b){1,80})[\"']?"
    r"(?P<value>[-+]?\d+(?:[.,]\d+(?![\d,]))?(?:e[-+]?\d+)?(?![\w/])|[a-z][a-z_./ -]*)",
    re.I,
)
_CALLED_OPTIMAL = re.compile(r"(?<![\w-])(?<!not )(?<!near )(?<!sub )optim(?:al|um)\b(?!\s*[:=?])", re.I)
# Often the makespan, but a fitness may be anything, so this can only raise a doubt.
_LOOSE_FIGURE = re.compile(
    r"\W*(?:(?:best|final) ?)?(?:fitness|best|(?<=t )solution|cost)(?: found)?\s*[:=]\s*([1-9]\d*)\W*", re.I
)
_PROVED = re.compile(r"(?<!not )solved to optimality", re.I)
_HEDGE = re.compile(r"\b(?:not|no|may|might|if|whether|unknown|possibly|gap)\b|\?", re.I)
_VERDICT_LINE = re.compile(
    r"\W*(?:s |(?:the )?(?:problem|model|instance|project|solution|schedule|result)(?: is|:| -) )?([a-z ]+?)\W*", re.I
)
_OTHER_FIGURES = re.compile(r"(?:seed|run|time|runtime|elapsed|threads?|jobs|activities)\W*[\d.]+\s*m?s?", re.I)


def take_claims(line: str) -> tuple[dict[str, Any], str]:
    """The claims that a line makes, and the rest of it. A line of a search log only gives "logged".

    "objective" and "optimal_makespan" are weaker than "makespan": they count only where that is absent.
    """
    claims: dict[str, Any] = {}
    matches = list(_CLAIM.finditer(line, 0, 100_000))
    if not matches and (loose := _LOOSE_FIGURE.fullmatch(line)):
        return {"logged": parse_number(loose[1])}, ""
    if not matches:
        verdict = _VERDICT_LINE.fullmatch(line) if len(line) < 80 else None
        status = verdict and status_of(verdict[1])
        return ({"status": status}, "") if status in ("optimal", "infeasible") else ({}, line)
    lead = _OTHER_FIGURES.sub("", line[: matches[0].start()])
    if re.search(r"\d", lead) and "[" not in lead:
        logged = next((match["value"] for match in matches if match["makespan"]), "")
        return {"logged": parse_number(logged)} if logged else {}, ""
    rest, position = [], 0
    for match in matches:
        before = line[position : match.start()]
        role = next(role for role in ("makespan", "lower_bound", "objective", "status", "optimal") if match[role])
        if not NOT_THE_RESULT.search(re.split(r"[,;|]", before)[-1]):
            if role in ("makespan", "objective") and _CALLED_OPTIMAL.search(before) and not _HEDGE.search(before):
                role = "optimal_makespan"
            claims.update(_claim(role, match["value"].strip()))
        rest.append(before)
        position = match.end() if match["value"][0] in "+-0123456789" else match.start("value")
    after = line[position:]
    if "makespan" in claims and (re.match(r"\W*(?:proven |proved )?optimal\W*$", after, re.I) or _PROVED.search(lead)):
        claims["status"] = "optimal"
    return claims, " ".join([*rest, after]) if "[" in line else ""


def _claim(role: str, value: str) -> dict[str, Any]:
    if role == "status":
        words = value.split()
        phrases = (" ".join(words[:count]) for count in (3, 2, 1))
        return next(({"status": status} for status in map(status_of, phrases) if status), {})
    if role == "optimal":
        return {"status": "optimal"} if truth_of(value.split()[0]) and value != "1" else {}
    if is_no_result(value.split()[0]):
        return {role: None}
    number = parse_number(value)
    return {} if number is None else {role: number}


def settled(claims: dict[str, Any]) -> dict[str, Any]:
    """The arguments of an Answer."""
    status, makespan = claims.get("status"), claims.get("makespan")
    if makespan is None and "optimal_makespan" in claims:
        makespan, status = claims["optimal_makespan"], status or "optimal"
    makespan = claims.get("objective") if makespan is None else makespan
    return {"makespan": makespan, "status": status, "lower_bound": claims.get("lower_bound")}
