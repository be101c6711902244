"""Terminal commands. Each imports its heavy libraries itself, so that `--help` stays quick."""
