"""All that a user must trust: the schedule checker and the weighing of claims. Standard library only."""
