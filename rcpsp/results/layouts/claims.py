"""Claims in running text, such as ``makespan: 43`` or ``status = OPTIMAL``."""

from __future__ import annotations

import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import NamedTuple

from rcpsp.inputs.text import parse_number
from rcpsp.model.answer import Status, Time
from rcpsp.results.layouts.traces import STEP
from rcpsp.results.vocabulary import Label, is_failure, is_no_result, is_statistic, label_of, status_of, truth_of

BARE = "2"
"""The wording of a figure that has none: it is the second column."""

_NUMBER = r"[-+]?\d+(?:[.,]\d+(?![\d,]))?(?:e[-+]?\d+)?(?![\w/]|\.\d| ?(?:%|m?s\b|sec|instances|runs))"
_CLAIM = re.compile(
    r"(?<![a-z])(?:"
    r"(?P<makespan>make[ _-]?span|c_?max|project[ _](?:duration|length)|schedule[ _]length"
    r"|^\W*(?:project |total )?completion time)"
    r"|(?P<lower_bound>lower[ _-]?bound|(?:best|objective|dual)[ _]bound|lb|(?<!upper[ _-])(?<!primal[ _-])bound)"
    r"|(?P<objective>objective(?:[ _]value)?|obj|primal[ _]bound)"
    r"|(?P<status>status)"
    r"|(?P<valid>(?:is[ _])?(?:valid|feasible))(?=[\"']?\s*[:=])"
    r"|(?P<optimal>(?:is[ _]|proven[ _])?optimal)(?=[\"']?\s*[:=])"
    r")(?: (?:found|value|obtained|after [a-z]+))?(?P<remark> ?\([a-z ]*\))?(?![a-z_])[\"')]?"
    r"(?P<link>(?:[\s:=;,|.*]|\bis\b|\bof\b){1,80})[\"']?"
    rf"(?P<value>{_NUMBER}|[a-z][a-z_./ -]*)",
    re.I,
)
_LABELLED_NUMBER = re.compile(rf"([^\W\d][^\d:=,;|]{{0,60}}?)(\s*[:=]\s*|\s+)({_NUMBER})", re.I)
_BARE_NUMBER = re.compile(rf"[\s:=>,;|*`-]+({_NUMBER})\s*\(?[^\W\d]", re.I)
_OPTIMAL_REMARK = re.compile(r"\W*(?:proven |proved )?optimal\W*$", re.I)
_PROVED = re.compile(r"(?<!not )solved to optimality", re.I)
_HEDGE = re.compile(r"\b(?:not|no|near|sub|may|might|if|whether|unknown|possibly|gap)\b|\?", re.I)
_VERDICT_LINE = re.compile(
    r"\W*(?:[sc] |(?:the )?(?:problem|model|instance|project|solution|schedule|result)(?: is|:| -) )?([a-z ]+?)\W*",
    re.I,
)
_END = 400
_BREAK = re.compile(r"\d ?(?:m?s|sec\w*|iterations|generations)\b|[,;|.\d]")
_RUN = re.compile(r"(?:seed|run|trial)\W*\d+", re.I)
_OTHER_FIGURES = re.compile(r"(?:seed|run|trial|time|runtime|elapsed|threads?|jobs|activities)\W*[\d.]+\s*m?s?", re.I)


class LabelledFigure(NamedTuple):
    """``value`` is None where the label has a word such as "none" after it."""

    wording: str
    label: Label
    value: Time | None


@dataclass
class LineClaims:
    """``logged`` is a makespan in a search log, which is no claim. ``rest`` may still hold a list."""

    figures: list[LabelledFigure] = field(default_factory=list)
    status: Status | None = None
    lower_bound: Time | None = None
    logged: Time | None = None
    has_failed: bool = False
    rest: str = ""


def take_claims(line: str, *, names_instance: bool = False) -> LineClaims:
    # The middle of a long line is a list.
    spans = [(0, _END), (len(line) - _END, len(line))] if len(line) > 2 * _END else [(0, len(line))]
    matches = [match for span in spans for match in _CLAIM.finditer(line, *span)]
    verdict = _VERDICT_LINE.fullmatch(line) if len(line) < 80 and not matches else None
    if verdict and (status := status_of(verdict[1])) in ("optimal", "infeasible"):
        return LineClaims(status=status)
    lead = _OTHER_FIGURES.sub("", line[: matches[0].start()]) if matches else ""
    if re.search(r"\d", lead) and "[" not in lead and (not names_instance or STEP.search(lead)):
        logged = next((match["value"] for match in matches if match["makespan"]), "")
        return LineClaims(logged=parse_number(logged))
    claims, rest, position = LineClaims(), [], 0
    run = _RUN.search(line, 0, matches[0].start()) if matches else None
    for match in matches:
        if match["optimal"] and match["value"][0].isdigit() and match["value"] not in ("0", "1"):
            continue  # no flag, but the optimum for comparison
        before = line[position : match.start()]
        _add(claims, match, before, run[0] if run else "")
        rest.append(before)
        position = match.end() if match["value"][0] in "+-0123456789" else match.start("value")
    after = line[position:]
    if claims.figures and (_OPTIMAL_REMARK.match(after) or _PROVED.search(lead)):
        claims.status = "optimal"
    if "[" not in line:
        claims.figures += _other_figures(" ; ".join([*rest, after])[:_END], names_instance)
    claims.rest = " ".join([*rest, after]) if "[" in line or not matches else ""
    return claims


def _add(claims: LineClaims, match: re.Match[str], before: str, run: str) -> None:
    value = match["value"].strip()
    words = value.split()
    qualifiers = re.findall(r"[^\W\d]+", _BREAK.split(before)[-1])[-4:]
    if match["status"]:
        phrases = (" ".join(words[:count]) for count in (3, 2, 1))
        claims.status = next(filter(None, map(status_of, phrases)), claims.status)
        claims.has_failed = (
            claims.status == "unknown" and "time" not in value.lower() and (is_failure(value) or is_failure(words[0]))
        )
    elif match["valid"]:
        claims.has_failed = truth_of(words[0]) is False
    elif match["optimal"]:
        if truth_of(words[0]) and value != "1":
            claims.status = "optimal"
    elif match["lower_bound"]:
        if label_of(" ".join(qualifiers)) not in (None, Label.PUBLISHED):
            claims.lower_bound = parse_number(value)
    elif is_no_result(words[0]) or parse_number(value) is not None:
        keyword = "makespan" if match["makespan"] else "objective"
        wording = " ".join(filter(None, (run, *qualifiers, keyword, (match["remark"] or "").strip())))
        label = label_of(wording.replace("objective", "makespan"))
        if label is Label.OPTIMUM and _HEDGE.search(before):
            label = Label.MAKESPAN
        if label is not None and not is_statistic(wording):
            label = label if match["makespan"] else min(label, Label.OBJECTIVE)
            claims.figures.append(LabelledFigure(wording, label, parse_number(value)))


def _other_figures(text: str, names_instance: bool) -> Iterator[LabelledFigure]:
    """Any ``label: number``. Beside an instance's name, the colon may be missing, and the label too."""
    if names_instance and (bare := _BARE_NUMBER.match(text)):
        yield LabelledFigure(BARE, Label.LOOSE, parse_number(bare[1]))
    for match in _LABELLED_NUMBER.finditer(text):
        wording = re.sub(r"^[a-z] ", "", match[1])  # a SAT solver's comment
        label = label_of(wording)
        is_in_list = re.match(r"[ ,]+-?\d+(?:[ ,]|$)", text[match.end() :])
        if label is not None and (match[2].strip() or names_instance) and not is_statistic(wording) and not is_in_list:
            yield LabelledFigure(wording, label, parse_number(match[3]))
