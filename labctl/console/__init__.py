"""The console: a thin web interface to the runner, its prompts and its results."""
