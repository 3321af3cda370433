PYTHON ?= python3
VENV ?= .venv
BIN = $(VENV)/bin
SEEDS ?= 20000
FIRST ?= 0

.PHONY: demo test test-slow check format bench soak mutants screenshot clean

demo: $(VENV)/has-core
	$(BIN)/slotweave run random:600,degree=12 --priority center --pace 0.02

test: $(VENV)/has-all
	$(BIN)/pytest -q -n auto -m "not slow"

test-slow: $(VENV)/has-all
	$(BIN)/pytest -q -n auto --dist loadfile -m slow

check: $(VENV)/has-all
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/pyright --pythonpath $(BIN)/python

format: $(VENV)/has-all
	$(BIN)/ruff check --fix .
	$(BIN)/ruff format .

# ONLY="GROUP ..." picks groups. BASE=COMMIT adds the group "base", which compares with that commit.
PEERS = $(VENV)-simpy/ready $(VENV)-mango-agents/ready $(VENV)-pydistsim/ready
bench: $(VENV)/has-all $(if $(filter gossip,$(or $(ONLY),gossip)),$(PEERS))
	$(BIN)/python tests/benchmarks/main.py --peers $(VENV) $(if $(BASE),--base $(BASE)) $(ONLY)

# SEEDS runs, from the seed FIRST on.
soak: $(VENV)/has-all
	$(BIN)/python tests/soak.py $(SEEDS) $(FIRST)

mutants: $(VENV)/has-all
	$(BIN)/python tests/mutants.py

screenshot: $(VENV)/has-all
	$(BIN)/python docs/screenshot.py

clean:
	rm -rf .venv .venv-* build dist *.egg-info

$(BIN)/pip:
	$(PYTHON) -m venv $(VENV)

$(VENV)/has-core: pyproject.toml | $(BIN)/pip
	$(BIN)/pip install --quiet --disable-pip-version-check --editable .
	@touch $@

$(VENV)/has-all: pyproject.toml | $(BIN)/pip
	$(BIN)/pip install --quiet --disable-pip-version-check --editable ".[cluster,plot,test,check]"
	@touch $@ $(VENV)/has-core

# Each benchmark peer pins its own dependencies, so each gets its own environment.
$(VENV)-%/ready:
	$(PYTHON) -m venv $(VENV)-$*
	$(VENV)-$*/bin/pip install --quiet --disable-pip-version-check $* msgpack
	@touch $@
