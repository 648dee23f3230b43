"""`check`: the verdict on one schedule of a project that is given."""

from rcpsp.audit.entry import Entry
from rcpsp.audit.evidence import weigh_together
from rcpsp.audit.options import AuditOptions
from rcpsp.audit.verdicts import unchecked
from rcpsp.inputs.sources import Source
from rcpsp.model.errors import InputError
from rcpsp.model.project import Project
from rcpsp.results.certificate_files import check_proof, is_text
from rcpsp.results.one_result import only_result
from rcpsp.results.result import NO_SCHEDULE_FOUND


def check_source(project: Project, source: Source, options: AuditOptions) -> Entry:
    resolver = options.resolver()
    instance = resolver.of_project(project)
    try:
        result = only_result(source, instance, options.reading)
    except InputError as error:
        return unchecked(source.name, error.line, error.reason, instance.name)
    proof = None if options.certificate is None else check_proof(project, options.certificate)
    (entry,) = weigh_together([result], resolver, options, proof=proof)
    if proof is not None and not proof.valid and not entry.findings:
        named = "" if options.certificate is None or is_text(options.certificate) else f" {options.certificate}"
        reason = f"its certificate{named} fails in line {proof.line}: {proof.message}. Give one for this instance."
        return unchecked(source.name, None, reason, instance.name)
    if entry.feasible is None and entry.verdict == "consistent" and result.reading.claims.status != "infeasible":
        return unchecked(source.name, None, NO_SCHEDULE_FOUND, instance.name)
    return entry
