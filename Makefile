NEW_ENOUGH := -c 'import sys; sys.exit(sys.version_info < (3, 11))'
PYTHON ?= $(shell for name in python3.11 python3 python3.12 python3.13 python3.14; do \
	$$name $(NEW_ENOUGH) 2>/dev/null && echo $$name && exit; done; echo python3)
PORT ?= 8000
BIN := .venv/bin
PIP_INSTALL := $(BIN)/python -m pip install --quiet --disable-pip-version-check --constraint requirements.txt
PRODUCT := .venv/.product-installed
TEST_TOOLS := .venv/.test-tools-installed

.PHONY: run test test-postgres test-install coverage check bench

run: $(PRODUCT)
	$(BIN)/epro demo --port $(PORT)

test: $(TEST_TOOLS)
	$(BIN)/pytest -n auto $(ARGS)

test-postgres: $(TEST_TOOLS)
	bash .ci/with-postgres $(BIN)/pytest -n auto $(ARGS)

test-install: $(TEST_TOOLS)
	$(BIN)/pytest -n 2 -m install tests/journeys/test_installed.py $(ARGS)

coverage: $(TEST_TOOLS)
	$(BIN)/pytest -n auto --cov --cov-report=term --cov-report=html $(ARGS)

bench: $(TEST_TOOLS)
	@bash .ci/with-postgres $(BIN)/python -m tests.benchmarks $(ARGS)

check: $(TEST_TOOLS)
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports
	DJANGO_SETTINGS_MODULE=tests.settings $(BIN)/python manage.py makemigrations --check --dry-run

$(PRODUCT): pyproject.toml requirements.txt
	@$(PYTHON) $(NEW_ENOUGH) 2>/dev/null || { \
		echo "epro needs Python 3.11 or newer, and $(PYTHON) is older or missing." >&2; \
		echo "Install one, or name it: make PYTHON=/path/to/python3.11" >&2; exit 1; }
	@$(BIN)/python -m pip --version >/dev/null 2>&1 || $(PYTHON) -m venv --clear .venv || { \
		echo "Could not make .venv. On Debian or Ubuntu: apt-get install python3-venv" >&2; exit 1; }
	@echo "Installing epro and its packages into .venv. This takes a few minutes."
	@$(PIP_INSTALL) --editable .
	@touch $@

$(TEST_TOOLS): $(PRODUCT)
	@echo "Adding the test tools to .venv. This takes a few minutes."
	@$(PIP_INSTALL) --editable '.[dev]'
	@touch $@
