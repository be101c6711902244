"""The bench console: a thin front in the browser on the runner, its prompts and its results."""
