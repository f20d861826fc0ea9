#!/usr/bin/env bash
# in-debian.sh SUITE COMMAND…: runs a command, as root, on a copy of this checkout in a minimal
# Debian root that starts with nothing but this machine's Node. The root is kept for the next time.
set -euo pipefail
[ "$(id -u)" = 0 ] || exec sudo --preserve-env=PATH "$0" "$@"
cd "$(dirname "$0")/.."
suite=$1
shift
root=${TSINPUT_GUEST_CACHE:-${XDG_CACHE_HOME:-$HOME/.cache}/tsinput}/root-$suite

if [ ! -e "$root/.ready" ]; then
  echo "Building a Debian $suite root in $root (a few minutes, once)." >&2
  mkdir -p "$root"
  debootstrap --variant=minbase "$suite" "$root" >/dev/null
  printf '#!/bin/sh\nexit 101\n' | install /dev/stdin "$root/usr/sbin/policy-rc.d"
  touch "$root/.ready"
fi

node=$(node -p process.execPath)
prefix=$(dirname "$(dirname "$node")")
mkdir -p "$root"/opt/node/{bin,include,lib/node_modules} "$root/tsinput"
cp -u "$node" "$root/opt/node/bin/"
cp -ruL "$prefix/include/node" "$root/opt/node/include/"
cp -ru "$prefix/lib/node_modules/npm" "$root/opt/node/lib/node_modules/"
for name in npm npx; do ln -sf "../lib/node_modules/npm/bin/$name-cli.js" "$root/opt/node/bin/$name"; done
cp -L /etc/resolv.conf /etc/hosts "$root/etc/"
cp -L /etc/ssl/certs/ca-certificates.crt "$root/opt/node/"

rm -rf "${root:?}"/tsinput/{src,dist,test,scripts,fixtures,examples,docs}
git ls-files -z --cached --others --exclude-standard |
  tar -c --null --ignore-failed-read -T - | tar -x -C "$root/tsinput"

# Wayland programs share memory through it, whoever they run as.
chmod 1777 "$root/dev/shm"
# The mounts are private to this command, and go when it ends.
exec unshare --mount --pid --fork --root="$root" --wd=/tsinput --mount-proc \
  sh -c 'mount -t devpts -o newinstance,ptmxmode=666 devpts /dev/pts && exec "$@"' sh \
  env -i HOME=/root PATH=/opt/node/bin:/usr/sbin:/usr/bin \
  NODE_EXTRA_CA_CERTS=/opt/node/ca-certificates.crt npm_config_registry="$(npm config get registry)" "$@"
