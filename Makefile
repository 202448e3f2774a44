PYTHON ?= python3
BIN := .venv/bin
READY := .venv/ready
BOOK := _build/html/index.html
INSTALL := $(BIN)/python -m pip install --quiet --constraint constraints.txt
SOURCES := $(shell find book crabmodels -type f -not -path '*/__pycache__/*' -not -path '*/.*')

# The work is many small arrays, which BLAS threads only slow down.
export OMP_NUM_THREADS := 1

.PHONY: book test lab snapshots lint peers bench clean

book: $(READY)
	rm -rf _build
	$(BIN)/jupyter-book build --warningiserror --keep-going --quiet . || { rm -f $(BOOK); exit 1; }
	@echo "The book is in _build/html: open $(CURDIR)/$(BOOK)"

# The browser tests read the built book, so it is rebuilt first if it is out of date.
test: $(BOOK)
	$(BIN)/pytest --nbval --doctest-modules -n 2 --dist loadfile tests crabmodels

$(BOOK): $(READY) $(SOURCES) _config.yml _toc.yml
	$(MAKE) book

lab: $(READY)
	mkdir -p .venv/share/jupyter/lab/settings
	echo '{"@jupyterlab/docmanager-extension:plugin": {"defaultViewers": {"markdown": "Jupytext Notebook", "myst": "Jupytext Notebook"}}}' \
		> .venv/share/jupyter/lab/settings/overrides.json
	$(BIN)/jupyter-lab $(LAB_OPTIONS)

snapshots: $(READY)
	$(BIN)/python tests/snapshot.py $(CHAPTERS)

lint: $(READY)
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy

peers: $(READY)
	$(INSTALL) --editable '.[peers]'

bench: $(READY)
	-$(INSTALL) --editable '.[peers]'
	$(BIN)/python -m benchmarks $(BENCH)

clean:
	rm -rf _build

$(READY): pyproject.toml constraints.txt
	@$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11) and "Python 3.11 or later is needed: run make with PYTHON=/path/to/python")'
	$(PYTHON) -m venv .venv
	$(INSTALL) --editable '.[book,test]'
	touch $@
