# Each target first makes the virtual environment and installs what the machine lacks.

PYTHON ?= python3
FUZZ_SECONDS ?= 600
export PYTHON FUZZ_SECONDS

RELEASES := dd681b7
VENV := .venv
PY := $(VENV)/bin/python
BEATFOREST := $(VENV)/bin/beatforest
SYSTEM_PACKAGES := sh scripts/system-packages.sh
PIP_INSTALL := $(PY) -m pip install --disable-pip-version-check --quiet -c requirements.lock
C_FILES = $(shell git ls-files '*.c' '*.h' '*.cpp' '*.ino' ':!firmware/model')

ifeq ($(BEATFOREST_DATA),)
ifneq ($(wildcard ../shared/data),)
export BEATFOREST_DATA := $(CURDIR)/../shared/data
endif
endif

.PHONY: help demo test lint format bench fuzz soak lock clean
.PHONY: check-recipes check-hil check-windows check-wheel check-release

help: ## List the targets
	@awk -F ':.*## ' '/^[a-z-]+:.*## / { printf "make %-14s %s\n", $$1, $$2 }' Makefile

demo: $(VENV)/.runtime ## Train, build, stream and compare: the whole chain
	@$(SYSTEM_PACKAGES) demo
	$(BEATFOREST) demo

test: $(VENV)/.development ## Run the tests; pass pytest's own arguments in ARGS
	@$(SYSTEM_PACKAGES) test
	OMP_NUM_THREADS=1 OPENBLAS_NUM_THREADS=1 $(PY) -m pytest -n auto --dist loadfile \
		--max-worker-restart 0 $(ARGS)

lint: $(VENV)/.development ## Check style, types and C warnings
	@$(SYSTEM_PACKAGES) lint
	$(PY) -m ruff check
	$(PY) -m ruff format --check
	sh scripts/check-types.sh $(PY)
	@echo clang-format --dry-run && clang-format --dry-run --Werror $(C_FILES)
	sh scripts/check-c-warnings.sh

format: $(VENV)/.development ## Format the Python and the C
	@$(SYSTEM_PACKAGES) lint
	$(PY) -m ruff check --fix-only
	$(PY) -m ruff format
	@clang-format -i $(C_FILES)

bench: $(VENV)/.runtime ## Print flash, RAM and instructions for every board and back end
	@$(SYSTEM_PACKAGES) bench
	$(BEATFOREST) bench --board all --backend all

fuzz: $(VENV)/.development ## Run each fuzzer for FUZZ_SECONDS
	@$(SYSTEM_PACKAGES) fuzz
	set -e; for fuzzer in tests/fuzz/fuzz_*.py; do $(PY) $$fuzzer; done

soak: $(VENV)/.runtime ## Run the C core over more than 2^32 samples
	@$(SYSTEM_PACKAGES) demo
	$(PY) benchmarks/soak.py

check-recipes: $(VENV)/.runtime ## Check that the recipes give the shipped model files
	sh scripts/check-recipes.sh $(PY)

check-hil: $(VENV)/.runtime ## Compare the micro:bit's image with the host on DS2, if it is here
	@$(SYSTEM_PACKAGES) demo
	$(BEATFOREST) hil --board microbit --emulator --records $(if $(BEATFOREST_DATA),ds2,synthetic)

check-windows: $(VENV)/.runtime ## Build the native port for Windows and compare it under Wine
	@$(SYSTEM_PACKAGES) windows
	sh scripts/check-windows.sh $(BEATFOREST) synthetic $(if $(BEATFOREST_DATA),208)

check-wheel: $(VENV)/.development ## Build the wheel and use it away from the checkout
	@$(SYSTEM_PACKAGES) demo lint
	sh scripts/try-wheel.sh $(PY)

check-release: $(VENV)/.development ## Run each release's promises, examples, models and recipes
	@$(SYSTEM_PACKAGES) test lint
	sh scripts/check-release.sh $(VENV)/bin $(RELEASES)

lock: ## Rewrite requirements.lock
	sh scripts/lock.sh

clean: ## Remove what the targets made, but not the cache of downloads
	rm -rf $(VENV) beatforest-demo build dist *.egg-info .*_cache .hypothesis firmware/.pio

$(VENV)/.runtime: pyproject.toml requirements.lock
	@$(SYSTEM_PACKAGES) python
	@sh scripts/make-venv.sh $(VENV)
	@echo "Installing beatforest and its Python packages into $(VENV) (a minute or two)"
	@$(PIP_INSTALL) -e .
	@touch $@

$(VENV)/.development: $(VENV)/.runtime
	@echo "Installing the Python packages for development into $(VENV)"
	@$(PIP_INSTALL) -e '.[dask,dev,formats,studies,ziglang]'
	@touch $@
