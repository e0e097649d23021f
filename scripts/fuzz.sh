#!/usr/bin/env bash
# Fuzzes the readers for longer than the tests do: scripts/fuzz.sh [CASES] [SEED]
# A failure prints its smallest input, which belongs in tests/suite/regressions.rs.
set -euo pipefail
cd "$(dirname "$0")/.."
export PROPTEST_CASES="${1:-50000}" PROPTEST_RNG_SEED="${2:-$RANDOM}"
echo "$PROPTEST_CASES cases of each property, seed $PROPTEST_RNG_SEED"
cargo test --locked --test suite -- properties::no_damage properties::no_drawing properties::no_numbers properties::no_text properties::print properties::toml
