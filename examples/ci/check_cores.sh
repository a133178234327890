#!/bin/sh
# Fails if a committed core no longer computes what its design says. Run it in your CI as
#     check_cores.sh DESIGN RTL_FOLDER RESULTS_FOLDER
# and, after changing the design on purpose, once by hand with UPDATE=1 to write the cores anew.
set -eu
design=$1 rtl=$2 results=$3
mkdir -p "$rtl" "$results"
status=0

# Each core's options stand once, for both writing and checking.
core() {
    name=$1
    shift
    if [ -n "${UPDATE:-}" ]; then
        po2synth verilog "$design" "$@" -o "$rtl/$name.v"
    else
        po2synth sim "$design" "$@" --verilog "$rtl/$name.v" --junit "$results/$name.xml" ||
            status=$?
    fi
}

core band_split --block analysis --output-width 18
core band_merge --block synthesis --input-width 18 --output-width 16
exit $status
