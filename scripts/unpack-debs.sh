#!/usr/bin/env bash
# unpack-debs.sh FOLDER ARCHITECTURE PACKAGE…: unpacks packages and their dependencies from this
# machine's apt sources into a folder, once. It needs no root and installs nothing. For the machine's
# own architecture, what is already installed is left out. SUITE names another release of Debian.
set -euo pipefail
folder=$1
architecture=$2
shift 2
[ "$(cat "$folder/.packages" 2>/dev/null)" != "$*" ] || exit 0

echo "Unpacking $* for $architecture into $folder (once)." >&2
state=$(mktemp -d)
trap 'rm -rf "$state"' EXIT
mkdir -p "$state"/{lists,archives}/partial
touch "$state/status"
[ "$architecture" != "$(dpkg --print-architecture)" ] || cp /var/lib/dpkg/status "$state/status"
apt=(apt-get -qq -o "APT::Architecture=$architecture" -o "APT::Architectures=$architecture"
  -o "Dir::State=$state" -o "Dir::State::status=$state/status" -o "Dir::Cache=$state"
  -o "APT::Sandbox::User=$(id -un)" -o Debug::NoLocking=1)
if [ -n "${SUITE:-}" ]; then
  "${apt[@]}" update || true
  # shellcheck disable=SC2016
  mirror=$("${apt[@]}" indextargets --format '$(REPO_URI)' 'Label: Debian' | sed -n 1p)
  echo "deb [signed-by=/usr/share/keyrings/debian-archive-keyring.gpg] $mirror $SUITE main" >"$state/sources.list"
  apt+=(-o "Dir::Etc::SourceList=$state/sources.list" -o Dir::Etc::SourceParts=-)
fi
# One unreachable source fails the update, though the packages may well come from another.
"${apt[@]}" update || true
"${apt[@]}" install --download-only --no-install-recommends --reinstall "$@" >/dev/null

rm -rf "$folder"
mkdir -p "$folder"
for package in "$state"/archives/*.deb; do dpkg --extract "$package" "$folder"; done
# An absolute link would lead out of the folder.
find "$folder" -type l -lname '/*' -print0 | while IFS= read -rd '' link; do
  ln -sfn "$folder$(readlink "$link")" "$link"
done
echo "$*" >"$folder/.packages"
