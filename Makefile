PYTHON ?= python3
BIN := .venv/bin
WINDOWS_PYTHON ?= 3.11

.PHONY: demo test lint offline windows wine lowest

demo: .venv/demo.ready
	$(BIN)/labctl demo

test: .venv/test.ready
	$(BIN)/pytest -n auto

lint: .venv/lint.ready
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

offline: .venv/offline.ready
	$(BIN)/python tools/offline/build.py dist/labctl-offline --python $(WINDOWS_PYTHON) --extras "$(EXTRAS)"

# What can be proved of Windows without running it.
windows: .venv/lint.ready offline
	$(BIN)/mypy --platform win32 --cache-dir .mypy_windows_cache

# With TESTS, such as TESTS=tests, it runs those tests under Wine in place of the usual checks.
wine: .venv/test.ready offline
	$(BIN)/python -m checks.wine dist/labctl-offline $(if $(TESTS),--tests $(TESTS))

lowest:
	$(PYTHON) checks/lowest.py

$(BIN)/python:
	$(PYTHON) -m venv .venv

.venv/demo.ready: pyproject.toml | $(BIN)/python
	$(BIN)/pip install --quiet --editable .
	touch $@

.venv/offline.ready: | $(BIN)/python
	$(BIN)/pip install --quiet packaging
	touch $@

.venv/%.ready: pyproject.toml | $(BIN)/python
	$(BIN)/pip install --quiet --editable ".[$*]"
	touch $@
