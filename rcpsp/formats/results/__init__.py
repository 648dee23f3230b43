"""What solvers write: schedules and result tables. Readers extract numbers and know no project."""
