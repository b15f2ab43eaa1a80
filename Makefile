PYTHON ?= python3
BIN := .venv/bin
SOURCES := pyproject.toml requirements.txt $(wildcard plant_configs/* forecasts/*)

.PHONY: run test lint pins

run: .venv/runnable
	$(BIN)/mpc-gms demo

test: .venv/installed
	$(BIN)/pytest

lint: .venv/installed
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

pins:
	uv pip compile pyproject.toml --all-extras --group dev --no-header --no-annotate -o requirements.txt

# An editable install copies the bundled cases, so it is renewed when they change.
.venv/runnable: $(SOURCES)
	$(PYTHON) -m venv .venv
	$(BIN)/pip install --quiet --no-compile --constraint requirements.txt --editable .
	touch $@

.venv/installed: $(SOURCES)
	$(PYTHON) -m venv .venv
	$(BIN)/pip install --quiet --requirement requirements.txt --editable .
	$(BIN)/python -m compileall -q mpc_gms service
	touch $@ .venv/runnable
