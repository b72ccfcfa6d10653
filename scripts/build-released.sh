#!/usr/bin/env bash
# Builds the last release from git's history into TARGET-DIR/released/: its source, and in bin/ its
# backend, its tool and its benchmark. Tests and the benchmark compare this version with those.
# Usage: build-released.sh TARGET-DIR
set -euo pipefail

released=b1f9217

cd "$(dirname "$0")/.."
target=$(realpath -m "$1")
folder=$target/released
[[ ! -e $folder/$released ]] || exit 0
rm -rf "$folder"
mkdir -p "$folder"/{source,bin}
git archive "$released" | tar --extract --directory "$folder/source"

cd "$folder/source"
export CARGO_TARGET_DIR=$folder/target
cargo build --release --locked --bins --bench speed
built=$CARGO_TARGET_DIR/release
cp "$built/ccdscan" "$built/deps/libsane_ccdscan.so" "$folder/bin"
ln -s libsane_ccdscan.so "$folder/bin/libsane-ccdscan.so.1"
find "$built/deps" -name 'speed-*' -type f -executable -exec cp {} "$folder/bin/speed" ';'
rm -rf "$CARGO_TARGET_DIR"
touch "$folder/$released"
