#!/bin/sh
# For scanbd: scans one page, with the rig's defaults, into a file named by the time.
# Copy this to /etc/scanbd/scripts/. scanbd lets go of the scanner while it runs.
set -eu

# scanbd's user, which is `saned` on Debian, must be able to write here.
folder=/srv/scans
# scanbd does not pass its own on.
export SANE_CONFIG_DIR=/etc/scanbd

page=$folder/scan-$(date +%Y%m%d-%H%M%S).png
# A page appears whole or not at all, and the reason for a failure goes to scanbd's log.
trap 'rm -f "$page.part"' EXIT
scanimage --device-name "$SCANBD_DEVICE" --format png >"$page.part"
mv "$page.part" "$page"
