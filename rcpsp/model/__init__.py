"""Projects, answers, findings and bounds. It imports no other room."""
