"""The built-in solvers. They never read the golden tables, and the checker judges all they return."""
