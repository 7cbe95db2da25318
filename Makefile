PYTHON ?= $(if $(shell command -v python3.11),python3.11,python3)
CORES ?= 4
BIN := .venv/bin
PYTEST := $(BIN)/pytest --numprocesses auto --maxprocesses 4 --dist worksteal -rfEs
# Snakemake starts its jobs with the Python that it finds on the path.
export PATH := $(CURDIR)/$(BIN):$(PATH)
# The matrices are small: more threads only slow the tests and blur the benchmarks.
test slow quick bench: export OPENBLAS_NUM_THREADS := 1

.PHONY: all test slow quick lint format bench bundle dev

all: .venv/installed
	@$(BIN)/python -m compileall -q workflow/sf6eos
	$(BIN)/snakemake --cores $(CORES)

test: dev
	$(BIN)/python -m compileall -q workflow/sf6eos
	$(PYTEST) -m "not slow"

# The rest of the tests: further whole runs, searches for terms, and many refits.
slow: dev
	$(BIN)/python -m compileall -q workflow/sf6eos
	$(PYTEST) -m slow

# The tests that run no pipeline.
quick: dev
	$(PYTEST) -m "not slow" --ignore tests/pipeline --ignore tests/report

lint: dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports --no-cache
	$(BIN)/snakefmt --check Snakefile rules
	$(BIN)/snakemake --lint

format: dev
	$(BIN)/ruff check --fix-only .
	$(BIN)/ruff format .
	$(BIN)/snakefmt Snakefile rules

bench: .venv/installed
	$(BIN)/python -m compileall -q workflow/sf6eos
	for name in speed sweep scaling pipeline band_coverage honest_coverage ten_fluids estimates planning leak files_of_states compiled; do \
		$(BIN)/python benchmarks/$$name.py || exit; \
	done

# Make this run's fit the one that `sf6eos.load()` returns.
bundle: all
	cp $(foreach name,parameters terms covariance floors,results/fits/unified/$(name).parquet) \
		workflow/sf6eos/resources/fit/

dev: .venv/installed-dev

.venv/installed: envs/requirements.txt pyproject.toml
	$(PYTHON) -m venv .venv
	$(BIN)/python -m pip install --quiet --no-deps -r envs/requirements.txt
	$(BIN)/python -m pip install --quiet --no-deps --no-build-isolation --editable .
	touch $@

.venv/installed-dev: .venv/installed envs/requirements-dev.txt
	$(BIN)/python -m pip install --quiet --no-deps -r envs/requirements-dev.txt
	$(BIN)/python -m pip check
	touch $@
