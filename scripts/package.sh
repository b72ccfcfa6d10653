#!/usr/bin/env bash
# Builds the RPM or the Arch package of the last commit into TARGET-DIR/rpm/ or TARGET-DIR/arch/.
# Neither tool can see packages of another kind, or rustup's Rust, so dependencies are not checked.
# Usage: package.sh rpm|arch TARGET-DIR
set -euo pipefail

cd "$(dirname "$0")/.."
kind=$1
target=$(realpath "$2")
name=sane-ccdscan-$(sed -n 's/^version = "\(.*\)"/\1/p' Cargo.toml)
work=$(mktemp --directory)
trap 'rm -rf "$work"' EXIT
git archive --prefix "$name/" --output "$work/$name.tar.gz" HEAD
# What is already compiled serves again.
export CARGO_TARGET_DIR=$target

if [[ $kind == rpm ]]; then
    rpmbuild -bb --nodeps --define "_topdir $work" --define "_sourcedir $work" \
        packaging/sane-ccdscan.spec
    built=("$work"/RPMS/*/*.rpm)
else
    cp packaging/PKGBUILD "$work"
    # makepkg refuses root. In a namespace of its own, root goes by another number.
    as_user=()
    ((EUID != 0)) || as_user=(unshare --map-user 1000 --map-group 1000)
    (cd "$work" && PKGEXT=.pkg.tar.zst "${as_user[@]}" makepkg --nodeps)
    built=("$work"/*.pkg.tar.zst)
fi
rm -rf "${target:?}/$kind"
mkdir "$target/$kind"
mv --verbose "${built[@]}" "$target/$kind"
