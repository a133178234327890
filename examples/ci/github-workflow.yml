# Save as .github/workflows/cores.yml, with the two scripts in scripts/ and po2synth in your
# requirements.txt.
name: cores
on: [push, pull_request]

jobs:
  simulate:
    runs-on: ubuntu-latest
    steps:
      - uses: actions/checkout@v4
      - uses: actions/setup-python@v5
        with:
          python-version: "3.11"
      - uses: actions/cache@v4
        with:
          path: ~/.cache/po2synth
          key: po2synth-${{ hashFiles('requirements.txt', 'rtl/*.v') }}
          restore-keys: po2synth-
      - name: Install po2synth, and Verilator from conda-forge
        run: |
          python -m venv .venv
          .venv/bin/pip install -r requirements.txt
          sh scripts/get_verilator.sh .venv
          echo "$PWD/.venv/bin" >> "$GITHUB_PATH"
      - run: sh scripts/check_cores.sh design.json rtl results
      - uses: actions/upload-artifact@v4
        if: always()
        with:
          name: junit
          path: results/
