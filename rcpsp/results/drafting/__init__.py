"""Drafting proposes a rule for a family of like tables. It is not trusted: the reader applies only what a rule says."""
