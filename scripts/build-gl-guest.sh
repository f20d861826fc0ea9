#!/usr/bin/env bash
# Builds the guest of `npm run test:gl-guest` and prints its folder. It is the guest of
# build-guest.sh on Debian 13, whose Mesa can import dmabufs, with GL in place of the desktop programs.
set -euo pipefail

mesa="libegl1 libgles2 libgbm1 libgl1-mesa-dri libwayland-egl1"
# Only a demo client of Weston's is needed, and installing the package would bring in hundreds more.
weston="apt-get download weston; dpkg -x weston_*.deb /opt/weston; rm weston_*.deb"

recipe=$(mktemp)
trap 'rm "$recipe"' EXIT
sed -e 's/^suite=.*/suite=trixie/' -e "s| foot waybar .*| $mesa\n$weston|" \
  "$(dirname "$0")/build-guest.sh" >"$recipe"
if [ "$(grep -c -e '^suite=trixie$' -e "$mesa" "$recipe")" != 2 ]; then
  echo "build-guest.sh has changed, and $0 must follow it." >&2
  exit 1
fi
bash "$recipe"
