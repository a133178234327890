# Save as .github/workflows/cores.yml, in a repository with a po2synth.toml at its top.
#
# po2synth is installed from a wheel that you commit, which also fixes its version. Make it with
#     pip wheel --no-deps --wheel-dir vendor PATH_OF_PO2SYNTH
name: cores
on: [push, pull_request]
permissions:
  contents: read

jobs:
  check:
    runs-on: ubuntu-latest
    steps:
      - uses: actions/checkout@v6
      - uses: actions/setup-python@v6
        with:
          python-version: "3.11"
          cache: pip
          cache-dependency-path: vendor/*.whl
      - name: Install po2synth and Icarus Verilog
        run: |
          pip install vendor/po2synth-*.whl
          sudo apt-get update
          sudo apt-get install --yes iverilog
      - name: Check that every output is up to date, and simulate each core
        run: po2synth build --check --sim --simulator icarus --junit results.xml
      - uses: actions/upload-artifact@v7
        if: always()
        with:
          name: junit
          path: results.xml
