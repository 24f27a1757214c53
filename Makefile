PYTHON ?= python3
BIN := .venv/bin

.PHONY: run test test-all lint docs benchmark models

run: .venv/installed
	$(BIN)/sortscape serve $(ARGS)

# A third process uses the time in which browser tests wait. More BLAS threads only get in the way.
test: .venv/installed-dev
	OPENBLAS_NUM_THREADS=1 $(BIN)/python -m pytest -n 3 --dist loadfile -m "not slow" $(ARGS)

# Also the slow tests: the tour of every page, the wheel's dashboard and all random scenarios.
test-all: test
	OPENBLAS_NUM_THREADS=1 $(BIN)/python -m pytest -n 2 --maxschedchunk 1 -m slow $(ARGS)

lint: .venv/installed-dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/lint-imports
	$(BIN)/mypy

# The manual, in site/. The build runs the notebooks, unless RUN_NOTEBOOKS=false.
docs: .venv/installed-dev
	OPENBLAS_NUM_THREADS=1 NO_MKDOCS_2_WARNING=1 $(BIN)/mkdocs build --strict
	@echo "Open site/index.html in a browser."

benchmark: .venv/installed-dev
	$(BIN)/python -m benchmarks.resolve
	$(BIN)/python -m benchmarks.places
	$(BIN)/python -m benchmarks.paths
	$(BIN)/python -m benchmarks.monopsony
	$(BIN)/python -m benchmarks.search_models
	$(BIN)/python -m benchmarks.cohorts
	$(BIN)/python -m benchmarks.scenarios
	$(BIN)/python -m benchmarks.studies
	$(BIN)/python -m benchmarks.dashboard
	$(BIN)/python -m benchmarks.visitors
	$(BIN)/python -m benchmarks.recovery
	$(BIN)/python -m benchmarks.paper_size

models: .venv/installed-dev
	$(BIN)/python -m cached_models.west_germany
	$(BIN)/python -m cached_models.west_germany_v2
	$(BIN)/python -m cached_models.us_metros
	$(BIN)/python -m cached_models.canada
	$(BIN)/python -m cached_models.canada_v2
	$(BIN)/python -m cached_models.france
	$(BIN)/python -m cached_models.france_v2
	$(BIN)/python -m cached_models.germany_directed_search
	$(BIN)/python -m cached_models.germany_directed_search_v2
	$(BIN)/python -m cached_models.denmark
	$(BIN)/python -m cached_models.records

$(BIN)/pip:
	@$(PYTHON) -c 'import sys; sys.version_info >= (3, 11) or sys.exit("Sortscape needs Python 3.11 or newer. Name one: make PYTHON=python3.12")'
	$(PYTHON) -m venv .venv

.venv/installed: pyproject.toml requirements.txt | $(BIN)/pip
	$(BIN)/pip install --quiet --disable-pip-version-check -r requirements.txt
	touch $@

.venv/installed-dev: pyproject.toml | $(BIN)/pip
	$(BIN)/pip install --quiet --disable-pip-version-check --no-compile -e ".[dev]"
	touch $@ .venv/installed
