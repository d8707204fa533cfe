name: CI

on:
  push:
    branches: [main]
  pull_request:

permissions:
  contents: read

jobs:
  ci:
    runs-on: ubuntu-latest
    # The budgets for flash and instructions are exact counts for Debian 12's compilers.
    container:
      image: debian:12
      options: --init
    timeout-minutes: 60
    env:
      LANG: C.UTF-8
    steps:
      - name: Install git, so that the checkout is a repository
        run: apt-get update && apt-get install -y --no-install-recommends ca-certificates git
      - uses: actions/checkout@v4
        with:
          fetch-depth: 0 # check-release reads the released commits
      - run: git config --global --add safe.directory "$PWD"
      - run: bash .ci/run

  # What needs no emulator or cross-compiler. These two jobs have not been run yet.
  hosts:
    strategy:
      fail-fast: false
      matrix:
        system: [macos-latest, windows-latest]
    runs-on: ${{ matrix.system }}
    timeout-minutes: 30
    env:
      BEATFOREST_OFFLINE: "1"
      PYTHONUTF8: "1"
    defaults:
      run:
        shell: bash
    steps:
      - run: git config --global core.autocrlf false
      - uses: actions/checkout@v4
      - uses: actions/setup-python@v5
        with:
          python-version: "3.11"
      - run: python -m pip install -c requirements.lock -e ".[dask,dev,studies]"
      - name: Use the commands
        run: |
          beatforest doctor
          beatforest evaluate --records synthetic --beats detected
          beatforest export --with-hil --with-rhythm -o build/library
      - name: Test the host model, the model file and the export
        run: >-
          python -m pytest tests/host/pipeline tests/host/signal tests/host/results
          tests/host/test_model.py tests/host/test_classification.py
          tests/cli/test_main.py tests/hil/link/test_frames.py tests/hil/test_discovery.py
      - name: Compare the firmware with the host model, as a process
        if: runner.os == 'macOS'
        run: beatforest hil --board native --emulator --with-rhythm
