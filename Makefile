PYTHON ?= python3
BIN := .venv/bin
SOURCES := pyproject.toml requirements.txt $(wildcard plant_configs/* forecasts/*)

# Installing compiles no bytecode, so it has to be kept as modules are first imported.
unexport PYTHONDONTWRITEBYTECODE

# uv installs in a fifth of pip's time, but does not read pip's settings, such as a private index.
PINNED := --quiet --constraint requirements.txt
define install
@echo "Installing into .venv"
@$(PYTHON) -m venv --without-pip .venv \
	&& $(PYTHON) -m pip install $(PINNED) --upgrade --target .venv/uv uv \
	&& .venv/uv/bin/uv pip install $(PINNED) --python .venv $(1) \
	|| { echo "Trying with pip"; $(PYTHON) -m venv .venv && $(BIN)/pip install $(PINNED) $(1); }
endef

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
	$(call install,--editable .)
	@touch $@

.venv/installed: $(SOURCES)
	$(call install,--requirement requirements.txt --editable .)
	$(BIN)/python -m ensurepip --default-pip >/dev/null
	@touch $@ .venv/runnable
