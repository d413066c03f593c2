# Each target makes the virtual environment that it needs.
PYTHON ?= python3
VENV ?= .venv
BIN = $(VENV)/bin

.PHONY: demo test lint bench

demo: $(VENV)/.base
	$(BIN)/iola demo

test: $(VENV)/.dev node_modules
	$(BIN)/pytest -n auto --dist loadfile

lint: $(VENV)/.dev node_modules
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports
	npm run --silent lint

bench: $(VENV)/.dev node_modules
	$(BIN)/pip install --quiet -e '.[bench]'
	$(BIN)/python -m benchmarks

# The checkers of the phone's JavaScript, and Pyodide. Without npm, the phone's tests skip and say so.
node_modules: package-lock.json
	-npm ci --no-audit --no-fund --ignore-scripts && touch $@

$(BIN)/pip:
	@$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11))' || \
		{ echo "Iola needs Python 3.11 or later. Name one: make PYTHON=python3.12"; exit 1; }
	$(PYTHON) -m venv $(VENV)

$(VENV)/.base: pyproject.toml | $(BIN)/pip
	$(BIN)/pip install --quiet -e .
	touch $@

# torch is held at the release that trained the shipped models. Where it or python-rtmidi has no
# wheel, their tests skip and say so.
$(VENV)/.dev: pyproject.toml | $(BIN)/pip
	$(BIN)/pip install --quiet -e '.[dev]'
	-$(BIN)/pip install --quiet --only-binary :all: torch==2.13.0
	-$(BIN)/pip install --quiet --only-binary :all: python-rtmidi
	touch $@ $(VENV)/.base
