PYTHON ?= python3
BIN := .venv/bin

.PHONY: demo test install lint lock

demo: .venv/run.installed
	@exec $(BIN)/changegate demo $(ARGS)

test: install
	$(BIN)/pytest --numprocesses auto --maxprocesses 4 --dist worksteal $(ARGS)

install: .venv/dev.installed

lint: install
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports --no-logo

# Needs uv. Add ARGS=--upgrade to move to newer releases.
lock:
	uv pip compile --quiet --universal --python-version 3.11 --no-header --no-annotate $(ARGS) \
		pyproject.toml --extra dev --output-file requirements/dev.lock
	uv pip compile --quiet --universal --python-version 3.11 --no-header --no-annotate $(ARGS) \
		pyproject.toml --constraint requirements/dev.lock --output-file requirements/run.lock

$(BIN)/python:
	$(PYTHON) -m venv .venv

.venv/%.installed: requirements/%.lock pyproject.toml | $(BIN)/python
	$(BIN)/python -m pip install --quiet --no-deps --requirement $<
	$(BIN)/python -m pip install --quiet --no-deps --editable .
	touch $@
