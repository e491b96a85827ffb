# Each target first makes .venv and installs what it needs.
PYTHON ?= python3
BIN := .venv/bin

.PHONY: demo test lint docs lessons

demo: .venv/.with-package
	$(BIN)/auctions simulate examples/reserves.toml
	$(BIN)/auctions reserves examples/synthetic_bids.csv --by item

test: .venv/.with-test
	$(BIN)/pytest -q -n auto --maxprocesses 4

lint: .venv/.with-test .venv/.with-lint
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy --strict
	$(BIN)/lint-imports

# Rewrites the outputs, the picture and the generated pages of the manual.
docs: .venv/.with-test
	PYTHONPATH=tests $(BIN)/python -m manual

lessons: .venv/.with-teach
	$(BIN)/marimo edit examples/lessons

$(BIN)/pip:
	$(PYTHON) -m venv .venv

.venv/.with-package: pyproject.toml | $(BIN)/pip
	$(BIN)/pip install --quiet --editable .
	touch $@

.venv/.with-%: pyproject.toml | $(BIN)/pip
	$(BIN)/pip install --quiet --editable '.[$*]'
	touch $@
