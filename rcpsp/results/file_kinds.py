"""What a file is, decided before anything in it is taken for a result."""

import re
from collections.abc import Callable
from enum import StrEnum
from typing import NamedTuple

from rcpsp.inputs.sources import file_name, suffix_of
from rcpsp.inputs.text import Text
from rcpsp.instances.project_files import is_instance, sniff_format


class FileKind(StrEnum):
    INSTANCE = "instance"
    CODE = "code"
    DOCUMENT = "document"
    BINARY = "binary"
    PUBLISHED = "published table"
    EXCLUDED = "excluded"
    HIDDEN = "hidden"
    OTHER = "other"


class PassedOver(NamedTuple):
    kind: FileKind
    reason: str


AN_INSTANCE = PassedOver(FileKind.INSTANCE, "an instance, not a result")
STATISTICS = PassedOver(FileKind.INSTANCE, "ProGen/max's statistics of its instances, not results")
CODE = PassedOver(FileKind.CODE, "code or its settings")
A_DOCUMENT = PassedOver(FileKind.DOCUMENT, "a document with no table of results")
NO_SIGN = PassedOver(FileKind.OTHER, "nothing in it looks like a schedule or a result")
OF_ANOTHER_PROBLEM = PassedOver(FileKind.EXCLUDED, "it is said to be about another problem")
A_COPY = PassedOver(FileKind.PUBLISHED, "a copy of a published table, not the author's result")

_SUFFIXES = {
    AN_INSTANCE: "rcp sch",
    CODE: "py pyi pyx c cc cpp cxx cu cuh h hh hpp inc java kt scala groovy rs go jl m r js jsx ts tsx vue cs fs vb "
    "pas rb pl php lua swift hs ml f90 sh bash zsh bat cmd ps1 sql mzn fzn mod gms lp mps cnf wcnf opb smt2 css "
    "scss toml ini cfg conf lock properties gradle cmake make mk d sln vcxproj csproj filters iml pbxproj slurm map",
    PassedOver(FileKind.DOCUMENT, "a document or a picture"): "rst bib bst sty cls aux pdf doc odt ppt "
    "pptx rtf png jpg jpeg gif bmp ico svg eps ps fig dot gv mp4",
    PassedOver(FileKind.BINARY, "a compiled or binary file"): "pyc class jar o a so dll lib obj exe pdb pt pth onnx "
    "ttf woff woff2",
}
_BY_SUFFIX = {f".{suffix}": kind for kind, suffixes in _SUFFIXES.items() for suffix in suffixes.split()}
_BUILD_FILE = re.compile(r"(?:licen[cs]e|copying|makefile|dockerfile|cmake\w*|requirements|doxyfile)\b", re.I)
_CODE_LINE = re.compile(
    r"^(?:#!/|#include\b|import [\w.]+|from [\w.]+ import |package [\w.]+;|using namespace |"
    r"[ \t]*(?:(?:def|class|function|func|fn|public|private|static|void|return|constraint) .*|"
    r"(?:for|if|while)\b.*(?:\) *\{| in .*:))$)",
    re.M,
)
_GENERATOR_STATISTICS = re.compile(r"Name:\s+Date and time of generation:")
_RESULT_SUFFIXES = (".sol", ".opt", ".res")


def kind_by_name(name: str) -> PassedOver | None:
    return _BY_SUFFIX.get(suffix_of(name)) or (CODE if _BUILD_FILE.match(file_name(name)) else None)


def kind_by_content(ends: Text, whole: Callable[[], Text]) -> PassedOver | None:
    """Return what the file is, if no result. ``whole`` is called only if its beginning could be an instance's."""
    if sniff_format(ends) and is_instance(whole()):
        return AN_INSTANCE
    head = ends.content[:3000]
    if _GENERATOR_STATISTICS.match(head):
        return STATISTICS
    statements = len(_CODE_LINE.findall(head))
    # A log may quote a traceback.
    return CODE if statements > 1 and 12 * statements > head.count("\n") and "Traceback" not in head else None


def is_meant_as_result(name: str) -> bool:
    """Return whether the file is meant as a result. Such a file is never passed over in silence."""
    return suffix_of(name) in _RESULT_SUFFIXES
