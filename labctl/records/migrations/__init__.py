"""Alembic environment. A file in `versions` is named `NNNN_what.py` after its revision."""
