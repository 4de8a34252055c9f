PYTHON ?= python3
BIN := .venv/bin
SONICPROC := $(BIN)/sonicproc

.PHONY: demo test lint bench accuracy sample-data check-install

demo: .venv/.product
	mkdir -p out
	$(SONICPROC) stc sample_data/well.dlis -o out/well.las --plot out/well.png
	@echo "The log is out/well.las, and its plot is out/well.png"

test: .venv/.dev
	$(BIN)/pytest -q -rfEs -n 2

lint: .venv/.dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy --strict sonicproc
	$(BIN)/lint-imports

bench: .venv/.bench
	$(BIN)/python benchmarks/panel.py
	$(BIN)/python benchmarks/commands.py
	$(BIN)/python benchmarks/stoneley.py speed
	$(BIN)/python benchmarks/cold_start.py
	$(BIN)/python benchmarks/dispersion.py
	$(BIN)/python benchmarks/las_reading.py
	$(BIN)/python benchmarks/reading_memory.py
	$(BIN)/python benchmarks/plotting.py

accuracy: .venv/.product
	$(BIN)/python benchmarks/accuracy.py --cache out/earths $(if $(SEED),--seed $(SEED))

sample-data: .venv/.dev
	$(SONICPROC) synth sample_data/well.yaml -o sample_data/well.h5 \
		--truth sample_data/truth.csv --labels sample_data/labels.csv
	$(SONICPROC) convert sample_data/well.h5 -o sample_data/well.dlis
	$(SONICPROC) convert sample_data/well.h5 -o sample_data/monopole.las --firing monopole --bottom 1504m
	$(SONICPROC) stc sample_data/well.dlis --tool-diameter 3.625in -o /dev/null --plot docs/images/stc.png

check-install:
	PYTHON=$(PYTHON) bash .ci/check-install

$(BIN)/python:
	$(PYTHON) -m venv .venv

.venv/.product: pyproject.toml | $(BIN)/python
	$(BIN)/pip install --quiet --editable .
	touch $@

.venv/.dev .venv/.bench: .venv/.%: pyproject.toml | $(BIN)/python
	$(BIN)/pip install --quiet --editable ".[$*]"
	touch $@ .venv/.product
