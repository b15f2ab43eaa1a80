PYTHON ?= python3
BIN := .venv/bin
SOURCES := pyproject.toml requirements.txt $(wildcard plant_configs/* forecasts/*)

# uv installs in a fifth of pip's time, but does not read pip's settings, such as a private index.
PINNED := --quiet --constraint requirements.txt
WITH_UV := $(PYTHON) -m venv --without-pip .venv \
	&& $(PYTHON) -m pip install $(PINNED) --upgrade --target .venv/uv uv \
	&& .venv/uv/bin/uv pip install $(PINNED) --python .venv --editable .
WITH_PIP := $(PYTHON) -m venv .venv && $(BIN)/pip install $(PINNED) --no-compile --editable .

.PHONY: run test test-long lint docs pins

run: .venv/runnable
	$(BIN)/mpc-gms demo

test: .venv/installed
	$(BIN)/pytest --numprocesses auto --maxprocesses 4 --dist loadfile -m "not long"

test-long: .venv/installed
	$(BIN)/pytest --numprocesses auto --maxprocesses 4 --dist loadfile -m long

lint: .venv/installed
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

docs: .venv/installed
	$(BIN)/python -m tools.reference
	$(BIN)/zensical build --strict

pins: .venv/installed
	$(BIN)/uv pip compile pyproject.toml --all-extras --group dev --no-header --no-annotate -o requirements.txt

# An editable install copies the bundled cases, so it is renewed when they change.
.venv/runnable: $(SOURCES)
	@echo "Installing into .venv"
	@{ $(WITH_UV); } || { echo "Trying with pip"; $(WITH_PIP); }
	touch $@

.venv/installed: $(SOURCES)
	$(PYTHON) -m venv .venv
	$(BIN)/pip install --quiet --requirement requirements.txt --editable .
	$(BIN)/python -m compileall -q mpc_gms service
	touch $@ .venv/runnable
