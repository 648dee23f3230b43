"""Clause learning over bounds on start times, after Schutt, Feydy, Stuckey and Wallace, with certificates."""
