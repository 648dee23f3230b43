"""Which of the ways to read some numbers is a schedule of a project, and on what grounds."""
