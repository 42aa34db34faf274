PYTHON ?= python3
BIN := .venv/bin
# As pip does for a real install; otherwise PYTHONDONTWRITEBYTECODE slows every start.
COMPILE := $(BIN)/python -m compileall -q src engine tui

.PHONY: run test lint bench

run: .venv/run-installed
	@$(BIN)/thermoterm

test: .venv/dev-installed
	OPENBLAS_NUM_THREADS=1 $(BIN)/pytest -q -n auto --maxprocesses 4

lint: .venv/dev-installed
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy

bench: .venv/dev-installed
	@$(COMPILE)
	$(BIN)/python -m benchmarks

$(BIN)/python:
	@$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11) and "Python 3.11 or newer is needed: make PYTHON=python3.11")'
	$(PYTHON) -m venv .venv

.venv/run-installed: pyproject.toml | $(BIN)/python
	$(BIN)/pip install -q -e .
	@$(COMPILE)
	@touch $@

.venv/dev-installed: pyproject.toml | $(BIN)/python
	$(BIN)/pip install -q -e '.[dev]'
	@$(COMPILE)
	@touch $@ .venv/run-installed
