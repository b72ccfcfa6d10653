#!/usr/bin/env bash
# Installs the packages in the given lists that are missing. With the list for building, it also
# installs Rust if that is missing or too old. Where there is no apt, it only says what is missing.
#
# A line of a list holds a Debian package's name, and then how to find the same thing on another
# system: a /path, a pkg-config module NAME.pc, a library NAME.so, a command, or "-" if it does not
# matter there. With nothing after the name, that is a command of the same name. A name may end in
# /bookworm-backports, where Debian 12's own version is too old; other releases ignore that.
set -euo pipefail

top=$(dirname "$0")/..
rust_version=$(sed -n 's/^rust-version = "\(.*\)"/\1/p' "$top/Cargo.toml")

has_command() { command -v "$1" >/dev/null; }

has_apt() { has_command apt-get && has_command dpkg-query; }

is_bookworm() { grep -qs '^VERSION_CODENAME=bookworm' /etc/os-release; }

has_rust() {
    local found
    found=$(rustc --version 2>/dev/null | cut -d ' ' -f 2) && has_command cargo &&
        printf '%s\n' "$rust_version" "$found" | sort --version-sort --check=quiet
}

is_present() {
    local package=$1 probe=$2 found
    if has_apt; then
        found=$(dpkg-query --show --showformat '${db:Status-Status} ${Version}' "${package%/*}" 2>/dev/null)
        [[ $found == installed* && ($package != */* || $found == *~bpo*) ]]
        return
    fi
    case $probe in
    -) ;;
    /*) [[ -e $probe ]] ;;
    *.pc) pkg-config --exists "${probe%.pc}" 2>/dev/null ;;
    *.so) [[ $(PATH=$PATH:/sbin ldconfig -p) == *"${probe%.so}"* ]] ;;
    *) has_command "$probe" ;;
    esac
}

refuse() {
    echo "$*" >&2
    exit 1
}

apt_options=(-qq -o DPkg::Lock::Timeout=300)

apt_get() {
    local command=(env DEBIAN_FRONTEND=noninteractive apt-get "${apt_options[@]}" "$@")
    if ((EUID == 0)); then
        "${command[@]}"
    elif has_command sudo; then
        sudo "${command[@]}"
    else
        refuse "There is no sudo here. As root, run: apt-get $*"
    fi
}

apt_install() {
    echo "Installing with apt-get: $*"
    apt_get update
    apt_get install --yes --no-install-recommends "$@"
}

apt_offers() { [[ $(apt-cache policy "$1") == *'Candidate: '[0-9]* ]]; }

# Adds one of Debian's suites for this run alone, unless apt has it. Arguments: the archive, the suite.
add_suite() {
    [[ $(apt-cache policy) != *n=$2* ]] || return 0
    echo "Taking packages from Debian's $2"
    if [[ ! -v sources ]]; then
        sources=$(mktemp --suffix .list)
        trap 'rm -f "$sources"' EXIT
        [[ ! -f /etc/apt/sources.list ]] || cat /etc/apt/sources.list >"$sources"
        apt_options+=(-o "Dir::Etc::SourceList=$sources")
    fi
    echo "deb http://deb.debian.org/$1 $2 main" >>"$sources"
}

# Debian keeps a recent compiler for its web browsers. Debian 12's comes with the security updates,
# which a minimal system may not list.
install_browsers_rust() {
    ! is_bookworm || add_suite debian-security bookworm-security
    apt_install rustc-web cargo-web rustfmt-web rust-web-clippy
}

install_rust() {
    local advice="ccdscan needs Rust $rust_version or later: see https://rustup.rs"
    if ! has_command rustup; then
        has_apt || refuse "$advice"
        apt_get update
        if apt_offers rustc-web; then
            install_browsers_rust
        elif apt_offers rustup; then
            apt_install rustup
        fi
    fi
    # A toolchain that its owner chose is not ours to replace.
    if has_command rustup && ! rustc --version &>/dev/null; then
        echo "Installing stable Rust with rustup"
        rustup default stable
    fi
    has_rust || refuse "$advice"
}

missing=()
while read -r package probe; do
    is_bookworm || package=${package%/*}
    is_present "$package" "${probe:-$package}" || missing+=("$package")
done < <(sed -e 's/#.*//' -e '/^[[:space:]]*$/d' "$@")

if ((${#missing[@]} > 0)); then
    has_apt || refuse "Install what Debian calls ${missing[*]}, and try again."
    if [[ ${missing[*]} == */* ]]; then
        apt_get update
        add_suite debian bookworm-backports
    fi
    apt_install "${missing[@]}"
fi
[[ $* != *packages-build.txt* ]] || has_rust || install_rust
