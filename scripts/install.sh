#!/usr/bin/env bash
# Installs what has been built, or removes it again. The Makefile sets the variables.
# Usage: install.sh install|uninstall
set -euo pipefail
shopt -s nullglob
: "${PREFIX:?}" "${SANE_DIR:?}" "${SANE_CONF_DIR:?}" "${LIBRARY:?}" "${TOOL:?}" "${DESTDIR=}"

action=$1
share=$PREFIX/share

# Arguments: the mode, the file, and where it goes.
place() {
    if [[ $action == install ]]; then
        install -D --mode "$1" "$2" "$DESTDIR$3"
    else
        rm -f "$DESTDIR$3"
    fi
}

# Arguments: what the tool is to write, and where it goes.
generate() {
    [[ $action != install ]] || "$TOOL" generate "$1" >"$draft"
    place 644 "$draft" "$2"
}

draft=$(mktemp)
trap 'rm -f "$draft"' EXIT

place 644 "$LIBRARY" "$SANE_DIR/libsane-ccdscan.so.1"
place 755 "$TOOL" "$PREFIX/bin/ccdscan"
place 644 sane-conf/dll.d/ccdscan "$SANE_CONF_DIR/dll.d/ccdscan"
place 644 sane-conf/ccdscan.desc "$share/ccdscan/ccdscan.desc"
place 644 docs/sane-ccdscan.5 "$share/man/man5/sane-ccdscan.5"
generate man "$share/man/man1/ccdscan.1"
generate bash "$share/bash-completion/completions/ccdscan"
generate zsh "${ZSH_DIR:-$share/zsh/site-functions}/_ccdscan"
generate fish "$share/fish/vendor_completions.d/ccdscan.fish"
for rule in udev/*.rules; do
    place 644 "$rule" "$PREFIX/lib/udev/rules.d/${rule##*/}"
done
for eeprom in udev/*.conf; do
    place 644 "$eeprom" "$share/ccdscan/${eeprom##*/}"
done
for sensor in sane-conf/sensors/*.toml; do
    place 644 "$sensor" "$share/ccdscan/sensors/${sensor##*/}"
done
place 644 packaging/scanbd/scanbd.conf "$share/ccdscan/scanbd/scanbd.conf"
place 755 packaging/scanbd/ccdscan-button.sh "$share/ccdscan/scanbd/ccdscan-button.sh"
place 644 packaging/sane.backend.ccdscan.metainfo.xml "$share/metainfo/sane.backend.ccdscan.metainfo.xml"
for board in sane-conf/boards/*.toml; do
    place 644 "$board" "$share/ccdscan/boards/${board##*/}"
done
for bitstream in ccdscan.bin ccdscan-main-board.bin; do
    if [[ $action != install || -e firmware/build/$bitstream ]]; then
        place 644 "firmware/build/$bitstream" "$share/ccdscan/$bitstream"
    else
        echo "The bitstream $bitstream is left out; \`make firmware\` builds it."
    fi
done

rigs=$SANE_CONF_DIR/ccdscan.conf
if [[ ! -e $DESTDIR$rigs ]] || cmp --silent sane-conf/ccdscan.conf "$DESTDIR$rigs"; then
    place 644 sane-conf/ccdscan.conf "$rigs"
else
    echo "Kept $DESTDIR$rigs, which has been edited."
fi

if [[ $action != install && -d $DESTDIR$share/ccdscan ]]; then
    find "$DESTDIR$share/ccdscan" -type d -empty -delete
elif [[ $action == install && $SANE_CONF_DIR != /etc/sane.d ]]; then
    echo "SANE finds this copy with: LD_LIBRARY_PATH=$SANE_DIR SANE_CONFIG_DIR=$SANE_CONF_DIR"
fi
