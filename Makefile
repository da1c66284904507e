PYTHON ?= python3
VENV := .venv
BIN := $(VENV)/bin
# A process that tests the store has a Neo4j of its own, of about 1 GB. The processes fill the
# cores, so more threads for BLAS would only spin. Bytecode is kept for the commands that tests start.
pytest_in_parallel = OPENBLAS_NUM_THREADS=1 PYTHONDONTWRITEBYTECODE= $(1)/python -m pytest \
	--numprocesses=auto --maxprocesses=4 --dist=loadfile --no-loadscope-reorder

.PHONY: demo install test test-slow test-all test-servers test-current test-lowest lint docs \
	bench bench-long browser

# FILE reaches the shell as a variable, so that any file name stays one word.
demo: install
	@$(BIN)/s2g demo $${FILE:+-- "$$FILE"}

install: $(VENV)/.product

test: $(VENV)/.test browser
	$(call pytest_in_parallel,$(BIN)) -m "not slow"

# Crashes, server life cycles and old stores.
test-slow: $(VENV)/.test browser
	$(call pytest_in_parallel,$(BIN)) -m slow

test-all: $(VENV)/.test browser
	$(call pytest_in_parallel,$(BIN))

test-servers: $(VENV)/.test
	@sh scripts/install-servers.sh
	$(BIN)/python -m pytest tests/servers

test-current: $(VENV)/.test
	$(call pytest_in_parallel,$(BIN)) --neo4j=current tests/store tests/workflows tests/cli \
		tests/viewers/test_bloom.py tests/compatibility tests/properties

# With each dependency at the lowest version that pyproject.toml allows, in an environment apart.
test-lowest: | $(BIN)/python
	$(BIN)/python -m pip install --quiet uv
	$(BIN)/uv venv --quiet --clear --python $(BIN)/python $(VENV)/lowest
	$(BIN)/uv pip install --quiet --python $(VENV)/lowest --resolution lowest-direct --editable '.[test]'
	$(call pytest_in_parallel,$(VENV)/lowest/bin)

lint: $(VENV)/.lint
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/python scripts/as_installed.py lint-imports --no-cache --no-logo
	$(BIN)/python scripts/as_installed.py mypy --cache-dir="$(CURDIR)/.mypy_cache" s2g_graphdb benchmarks scripts

docs: install
	$(BIN)/python -m scripts.reference

# DATA names the folder of public data sets.
ifdef DATA
bench bench-long: export S2G_BENCHMARK_DATA := $(value DATA)
endif

# A benchmark that misses a target fails, but the others still run.
run_benchmarks = failed=0; for name in $(1); do $(BIN)/python -m benchmarks.$$name || failed=1; done; exit $$failed

bench: $(VENV)/.bench
	@$(call run_benchmarks,accuracy rows states speed reading recognition alerts commands)

bench-long: $(VENV)/.bench
	@$(call run_benchmarks,fleet monitor_fleet long_series channels parts soak)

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
