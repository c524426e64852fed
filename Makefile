# Every target sets up what it needs, from Python 3.11 to 3.13 alone.
#   make reproduce TIME_LIMIT=60 JOBS=4 ENGINE=cpsat OUT=results/mine
#   make bench PUBLIC=path/to/ScheduleOpt/benchmarks

SUPPORTED := import sys; sys.exit(not (3, 11) <= sys.version_info < (3, 14))
PYTHON ?= $(shell for p in python3 python3.13 python3.12 python3.11; do \
	$$p -c '$(SUPPORTED)' 2>/dev/null && echo $$p && break; done)
VENV ?= .venv
BIN := $(VENV)/bin

# A folder's name as it was typed, for the shell.
typed = '$(subst ','\'',$(value $(1)))'
unexport OUT PUBLIC
OUT_OPTION = $(if $(value OUT),--out=$(call typed,OUT))

OPTIMA := $(wildcard results/reference/benchmark-calibrated/optima.csv)
OPTIONS = $(OUT_OPTION) $(strip $(if $(OPTIMA),--reference $(OPTIMA)) \
	$(if $(TIME_LIMIT),time_limit=$(TIME_LIMIT)) $(if $(JOBS),jobs=$(JOBS)) \
	$(if $(ENGINE),engine=$(ENGINE))) $(OVERRIDES)

.PHONY: reproduce reproduce-long install test test-bounds test-slurm coverage lint notebooks docs bench reference

reproduce: install
	$(BIN)/opp reproduce paper $(OPTIONS)

reproduce-long: install
	$(BIN)/opp reproduce paper-long $(OPTIONS)

install: $(VENV)/.base

test: $(VENV)/.dev
	$(BIN)/python tests/support/precompile.py
	$(BIN)/python -m pytest --numprocesses=auto --maxprocesses=8 --dist=worksteal $(PYTEST_ARGS)

# The compiled loops check no index, unless they are compiled again like this.
test-bounds: $(VENV)/.dev
	NUMBA_BOUNDSCHECK=1 $(BIN)/python -m pytest \
		tests/methods/search/test_extremes.py tests/methods/search/constrained/test_extremes.py \
		tests/methods/search/constrained/test_pick_times.py tests/methods/own/test_decoder.py

# Starts a real one-node Slurm, so it needs root and the packages in docs/development.md.
test-slurm: $(VENV)/.dev
	$(BIN)/python -m pytest tests/slurm/real_node.py

coverage:
	$(MAKE) test PYTEST_ARGS='--cov --cov-report=term --cov-report=html'

# Runs the notebooks and stores their output, which a git host then shows.
notebooks: $(VENV)/.dev
	$(BIN)/python .ci/notebooks.py --store

# Builds the manual into results/site, and fails on a broken link.
docs: $(VENV)/.docs
	NO_MKDOCS_2_WARNING=1 $(BIN)/mkdocs build --config-file docs/site/mkdocs.yml
	@echo "Manual: results/site/index.html"

lint: $(VENV)/.dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy

bench: $(VENV)/.bench
	$(BIN)/python -m experiments.bench $(if $(value PUBLIC),--public=$(call typed,PUBLIC)) \
		$(OUT_OPTION) $(if $(SUITES),--suites $(SUITES)) $(if $(SOLVERS),--solvers $(SOLVERS)) \
		$(if $(SEEDS),--seeds $(SEEDS)) $(if $(TIME_LIMIT),--time-limit $(TIME_LIMIT))

# Replaces results/reference with the results of these experiments.
reference: install
	for name in repairs assumptions paper controls calibration storage splitting floor layouts; do \
		$(BIN)/opp reproduce $$name || exit; done
	$(BIN)/python -m experiments.publish

# Adding pip would take venv five seconds, and takes uv none.
$(BIN)/python:
	@test -n "$(PYTHON)" || { echo "Python 3.11 to 3.13 is needed; name it with PYTHON=" >&2; exit 2; }
	$(PYTHON) -m venv --without-pip $(VENV)

# uv installs three times as fast as pip, but knows nothing of an index that pip is told to use.
MACHINE_PIP = $(PYTHON) -m pip --python $(BIN)/python
UV_INSTALL = settings=$$($(MACHINE_PIP) config list 2>/dev/null) \
	&& ! echo "$$settings" | grep -Eq '\.(index-url|no-index)=' \
	&& $(MACHINE_PIP) install --quiet --constraint conf/constraints.txt uv \
	&& $(BIN)/uv pip install --quiet --system-certs --python $(BIN)/python pip
PIP_INSTALL = $(BIN)/python -m ensurepip --default-pip >/dev/null \
	&& $(BIN)/pip install --quiet --no-compile
PACKAGE = --constraint conf/constraints.txt --editable '.$(if $(filter-out base,$*),[$*])'

# The search is compiled here, once, where each worker of a sweep would compile it for itself.
# Meanwhile the libraries are byte-compiled, without their tests, and skipping any file that fails.
# The search takes the longer, so it has the priority, and no pauses to collect garbage.
$(VENV)/.base $(VENV)/.dev $(VENV)/.docs $(VENV)/.bench: $(VENV)/.%: pyproject.toml conf/constraints.txt | $(BIN)/python
	$(UV_INSTALL) $(PACKAGE) || { $(PIP_INSTALL) $(PACKAGE); }
	nice $(BIN)/python -m compileall -qq -j0 -x 'site-packages/.*/tests/' opp $(VENV)/lib & \
	$(if $(filter base bench,$*),$(BIN)/python -c 'import gc; gc.disable(); import opp; opp.solve(opp.generate())';) \
	status=$$?; wait; exit $$status
	@touch $@ $(VENV)/.base
