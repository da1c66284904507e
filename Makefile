PYTHON ?= python3
VENV := .venv
BIN := $(VENV)/bin

.PHONY: demo install test test-current lint docs bench bench-long browser

# FILE reaches the shell as a variable, so that any file name stays one word.
demo: install
	@$(BIN)/s2g demo $${FILE:+-- "$$FILE"}

install: $(VENV)/.product

test: $(VENV)/.test browser
	$(BIN)/python -m pytest

test-current: $(VENV)/.test
	$(BIN)/python -m pytest --neo4j=current tests/store tests/workflows tests/cli tests/viewers/test_bloom.py

lint: $(VENV)/.lint
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/python scripts/typecheck.py

docs: install
	$(BIN)/python scripts/reference.py

bench: $(VENV)/.bench
	$(BIN)/python -m benchmarks.accuracy
	$(BIN)/python -m benchmarks.speed
	$(BIN)/python -m benchmarks.reading
	$(BIN)/python -m benchmarks.recognition
	$(BIN)/python -m benchmarks.commands

bench-long: install
	$(BIN)/python -m benchmarks.fleet
	$(BIN)/python -m benchmarks.long_series

browser: $(VENV)/.test
	@sh scripts/install-browser.sh $(BIN)

$(BIN)/python:
	@$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11) and "Python 3.11 or later is needed. Name one with: make PYTHON=python3.12")'
	$(PYTHON) -m venv $(VENV)

$(VENV)/.product: pyproject.toml | $(BIN)/python
	@echo "Installing into $(VENV); this takes a minute or two, once." >&2
	@$(BIN)/python -m pip install --quiet --editable .
	@touch $@

$(VENV)/.test $(VENV)/.lint $(VENV)/.bench: $(VENV)/.%: pyproject.toml | $(BIN)/python
	$(BIN)/python -m pip install --quiet --editable '.[$*]'
	@touch $@ $(VENV)/.product
