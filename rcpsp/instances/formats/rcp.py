"""Patterson's format, `.rcp`: two counts, the capacities, then a row for each activity. Rows may wrap."""

from rcpsp.inputs.text import Text
from rcpsp.instances.formats.building import INCOMPLETE, build, check_size, successor_indices, unknown_section, words
from rcpsp.model.project import Project


class _Numbers:
    """The file's numbers in order, with the line that the latest came from."""

    def __init__(self, text: Text) -> None:
        self._text = text
        rows = enumerate(map(words, text.lines), 1)
        self._rows = ((line, cells) for line, cells in rows if cells and not cells[0].startswith("#"))
        self._pending: list[int] = []
        self.line = 1

    def take(self, count: int, what: str) -> list[int]:
        while len(self._pending) < count:
            row = next(self._rows, None)
            if row is None:
                raise self._text.error(self.line, f"the file ends within {what}", INCOMPLETE)
            self.line = row[0]
            self._pending += self._text.whole_numbers(*row)
        taken, self._pending = self._pending[:count], self._pending[count:]
        return taken

    def end_row(self, what: str) -> None:
        """Require that a row ends where a line does. Otherwise a count is off, and every later number would shift."""
        if self._pending:
            cause = f"{len(self._pending)} more numbers follow {what}"
            raise self._text.error(self.line, cause, "Check the counts on this line and the one before it")

    def end_file(self, count: int) -> None:
        if row := next(self._rows, None):
            if row[1][0][0].isalpha():
                raise unknown_section(self._text, row[0])
            cause = f"more follows the {count} activities that the first line announces"
            raise self._text.error(row[0], cause, "Correct that count, or remove the rest")


def read(text: Text) -> Project:
    numbers = _Numbers(text)
    count, resources = numbers.take(2, "the numbers of activities and resources")
    check_size(text, numbers.line, count, resources)
    capacities = numbers.take(resources, "the capacities")
    numbers.end_row(f"the {resources} capacities")

    durations, demands, successors, lines = [], [], [], []
    for activity in range(1, count + 1):
        what = f"the row of activity {activity} of {count}"
        duration, *needs, arcs = numbers.take(resources + 2, what)
        lines.append(numbers.line)
        after = numbers.take(arcs, what)
        numbers.end_row(what)
        durations.append(duration)
        demands.append(needs)
        successors.append(successor_indices(text, lines[-1], activity, after, count))
    numbers.end_file(count)
    return build(text, lines, durations=durations, demands=demands, successors=successors, capacities=capacities)


def write(project: Project) -> str:
    rows = [(project.num_activities, project.num_resources), project.capacities]
    for duration, needs, after in zip(project.durations, project.demands, project.successors, strict=True):
        rows.append((duration, *needs, len(after), *(successor + 1 for successor in after)))
    return "".join(" ".join(map(str, row)) + "\n" for row in rows)
