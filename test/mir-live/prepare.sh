#!/bin/sh
# Runs in the Debian 13 root. It builds the module where the guest's unprivileged user can read it.
set -eu
npm exec --call 'node scripts/setup.mjs mir'
XDG_CACHE_HOME=/var/cache node dist/cli/main.cjs mir --build
chmod -R a+rX /var/cache/tsinput /tsinput /opt/node
