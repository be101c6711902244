"""User accounts, reviews of sessions, and the audit trail, which begins with the first account."""
