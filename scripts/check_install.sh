#!/usr/bin/env bash
# Installs moonpoly in each of the four ways, and runs the main job outside the checkout with each.
# The package route takes what is committed. MATURIN names maturin, if it is not on PATH.
set -euo pipefail
root=$(cd "$(dirname "$0")/.." && pwd)
scratch=$(mktemp -d)
trap 'rm -rf "$scratch"' EXIT
# The checkout's own build folder lets them share what is compiled already. Only the packages compile again.
export CARGO_TARGET_DIR="${CARGO_TARGET_DIR:-$root/target}"
cp "$root/fixtures/almanac-2012.txt" "$root/fixtures/scans/library.pdf" "$scratch/"
cd "$scratch"

try() {
    local way=$1
    "$scratch/$way/bin/moonpoly" fix almanac-2012.txt -o "$way.toml" 2>/dev/null
    cmp "$way.toml" "$root/fixtures/released/format-1.toml"
    "$scratch/$way/bin/moonpoly" convert library.pdf --to csv 2>/dev/null | cmp - "$root/fixtures/scans/printed.csv"
    echo "installed from $way: the main job runs, and a scan is read"
}

install() {
    local way=$1
    shift
    cargo install --quiet --root "$scratch/$way" "$@" 2> >(grep -v 'be sure to add' >&2)
    try "$way"
}

install path --locked --path "$root"

# The wheel is installed with no Rust on PATH, and from no index.
(cd "$root" && "${MATURIN:-maturin}" build --quiet --release --out "$scratch/wheels")
python3 -m venv wheel
PATH=$scratch/wheel/bin pip install --quiet --disable-pip-version-check --no-index wheels/*.whl
test -f wheel/lib/*/site-packages/moonpoly-*.dist-info/licenses/THIRD-PARTY.md
try wheel

install git --locked --git "file://$root" moonpoly

# The packaged crates name each other by version, so the unpacked ones stand in for a registry.
rm -f "$CARGO_TARGET_DIR"/package/*.crate
cargo package --quiet --workspace --locked --no-verify --manifest-path "$root/Cargo.toml"
mkdir crates
patches=()
for crate in "$CARGO_TARGET_DIR"/package/*.crate; do
    tar -xzf "$crate" -C crates
    folder=$(basename "$crate" .crate)
    name=${folder%-*}
    test -f "crates/$folder/LICENSE"
    if [ "$name" = moonpoly ]; then
        program=$folder
    else
        patches+=(--config "patch.crates-io.$name.path='$scratch/crates/$folder'")
    fi
done
test -f crates/moonpoly-ephemeris-*/THIRD-PARTY.md
install packages --locked --path "crates/$program" "${patches[@]}"

# `cargo install` has moved the checkout's program away.
cargo build --quiet --release --manifest-path "$root/Cargo.toml"
