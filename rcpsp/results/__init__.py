"""From somebody's file to an answer: what the file is, its layout, the fit to a project, and the grounds."""
