# Each target installs what it needs into .venv. ARGS goes to the command: make test ARGS="-k mps".
PYTHON ?= python3
BIN := .venv/bin
PYTEST := $(BIN)/python -m pytest --numprocesses auto --maxprocesses 4 --dist worksteal

ifneq ($(wildcard ../shared/data/netlib),)
export LPKIT_DATA ?= $(abspath ../shared/data)
endif

.PHONY: compare figures test test-all fuzz matrix browser bench lint docs

compare: .venv/installed
	$(BIN)/python -m lpkit compare --out results $(ARGS)

FIGURES := manual_examples klee_minty bound_flipping queue_size warm_starts pricing_rules interior_convergence preconditioners

figures: .venv/installed
	for name in $(FIGURES); do $(BIN)/python -m experiments.$$name --out results/figures $(ARGS) || exit; done

test: .venv/installed-test
	$(BIN)/python -m lpkit compile
	$(PYTEST) -m "not slow" $(ARGS)

test-all: test
	$(PYTEST) -m slow $(ARGS)

fuzz: .venv/installed
	$(BIN)/python -m tools.fuzz $(ARGS)

matrix: .venv/installed
	$(BIN)/python -m pip install --quiet --disable-pip-version-check tox
	$(BIN)/python -m tox $(ARGS)

browser: .venv/installed-browser
	$(BIN)/python -m pytest tests/browser $(ARGS)

bench: .venv/installed-test
	$(BIN)/python -m pytest -s tests/benchmarks $(ARGS)

lint: .venv/installed-test
	$(BIN)/python -m ruff check .
	$(BIN)/python -m ruff format --check .
	$(BIN)/python -m mypy

docs: .venv/installed-docs
	$(BIN)/python -m tools.reference
	$(BIN)/python -m mkdocs build --strict $(ARGS)

.venv/installed: pyproject.toml
	@$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11) and "lpkit needs Python 3.11 or later: try make PYTHON=python3.11")'
	$(PYTHON) -m venv .venv
	$(BIN)/python -m pip install --quiet --disable-pip-version-check --editable .
	touch $@

.venv/installed-test .venv/installed-browser .venv/installed-docs: .venv/installed-%: .venv/installed
	$(BIN)/python -m pip install --quiet --disable-pip-version-check --editable '.[$*]'
	touch $@
