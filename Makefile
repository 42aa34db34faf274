PYTHON ?= python3
BIN := .venv/bin
# Compile our code as pip does for a real install; otherwise PYTHONDONTWRITEBYTECODE slows every start.
COMPILE := $(BIN)/python -m compileall -q src engine tui
# The extras of pyproject.toml that have a target of the same name. The extra `dev` has them all.
EXTRAS := test lint bench

.PHONY: run dev $(EXTRAS)

run: .venv/run-installed
	@$(BIN)/thermoterm

test: .venv/test-installed
	OPENBLAS_NUM_THREADS=1 $(BIN)/pytest -q -n auto --maxprocesses 4

lint: .venv/lint-installed
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy

bench: .venv/bench-installed
	@$(COMPILE)
	$(BIN)/python -m benchmarks

# Installs everything, so that `make test` also runs the tests that need Cantera, CEA, Dask or Parquet.
dev: .venv/dev-installed
	@touch $(EXTRAS:%=.venv/%-installed)

$(BIN)/python:
	@$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11) and "Python 3.11 or newer is needed: make PYTHON=python3.11")'
	$(PYTHON) -m venv .venv

.venv/run-installed: pyproject.toml | $(BIN)/python
	$(BIN)/pip install -q -e .
	@$(COMPILE)
	@touch $@

.venv/%-installed: pyproject.toml | $(BIN)/python
	$(BIN)/pip install -q -e '.[$*]'
	@$(COMPILE)
	@touch $@ .venv/run-installed
