#!/usr/bin/env bash
# Builds the QEMU guest of `npm run test:system` and prints its folder. With the argument `gl` it
# builds that of `npm run test:gl-guest`, which has Mesa in place of the desktop programs.
# The image is cached under a hash of this file, so editing the recipe builds a new one.
set -euo pipefail

# The guest runs the host's Node and addons, so it must be the host's release.
# shellcheck source=/dev/null
. /etc/os-release
suite=${VERSION_CODENAME:?the guest can only be built on Debian or Ubuntu}
variant=${1:-desktop}
packages="foot waybar swayidle wev"
if [ "$variant" = gl ]; then
  # Debian 12's Mesa cannot import a dmabuf in software.
  suite=trixie packages="libegl1 libgles2 libgbm1 libgl1-mesa-dri libwayland-egl1"
fi
cache=${TSINPUT_GUEST_CACHE:-${XDG_CACHE_HOME:-$HOME/.cache}/tsinput}
image=$cache/guest-$variant-$suite-$(sha256sum "$0" | cut -c1-12)
if [ -e "$image/root.img" ]; then
  echo "$image"
  exit
fi

if [ "$ID" = ubuntu ]; then
  components=main,universe kernel=linux-image-generic
else
  components=main kernel=linux-image-amd64
fi
as_root=()
[ "$(id -u)" = 0 ] || as_root=(sudo)

echo "Building the test guest in $image (a few minutes, once)." >&2
mkdir -p "$cache"
work=$(mktemp -d "$cache/building.XXXXXX")
root=$work/root
trap '"${as_root[@]}" rm -rf --one-file-system "$work"' EXIT

{
  "${as_root[@]}" debootstrap --variant=minbase --components=$components "$suite" "$root"
  "${as_root[@]}" chroot "$root" /usr/bin/env DEBIAN_FRONTEND=noninteractive KERNEL=$kernel \
    VARIANT="$variant" PACKAGES="$packages" bash -eu <<'GUEST'
printf '#!/bin/sh\nexit 101\n' >/usr/sbin/policy-rc.d
chmod +x /usr/sbin/policy-rc.d
echo force-unsafe-io >/etc/dpkg/dpkg.cfg.d/unsafe-io
mkdir -p /etc/initramfs-tools/conf.d
echo MODULES=list >/etc/initramfs-tools/conf.d/small
apt-get install -y --no-install-recommends "$KERNEL" initramfs-tools systemd-sysv udev dbus \
  libpam-systemd polkitd seatd libseat1 kbd kmod procps libinput-tools evemu-tools python3-yaml libatomic1 \
  libxkbcommon0 xkb-data libx11-data libwayland-client0 libwayland-server0 dbus-user-session \
  libpixman-1-0 libpangocairo-1.0-0 libgdk-pixbuf-2.0-0 fonts-dejavu-core dmz-cursor-theme libxcursor1 libdrm2 $PACKAGES
if [ "$VARIANT" = gl ]; then
  # Only a demo client of Weston's is needed, and installing the package would bring in hundreds more.
  apt-get download weston
  dpkg -x weston_*.deb /opt/weston
  rm weston_*.deb
fi
printf 'virtio_pci\nvirtio_blk\next4\n' >>/etc/initramfs-tools/modules
update-initramfs -u
apt-get clean

useradd --create-home --shell /bin/bash tester
echo uinput >/etc/modules-load.d/uinput.conf
mkdir -p /etc/systemd/logind.conf.d /payload
printf '[Login]\nHandleLidSwitch=ignore\nHandlePowerKey=ignore\n' >/etc/systemd/logind.conf.d/tests.conf
printf '/dev/vda / ext4 defaults 0 0\n/dev/vdb /payload ext4 ro 0 0\n' >/etc/fstab
systemctl disable seatd
systemctl mask apt-daily.timer apt-daily-upgrade.timer ctrl-alt-del.target

cat >/etc/systemd/system/test-agent.service <<'UNIT'
[Unit]
RequiresMountsFor=/payload
After=systemd-logind.service systemd-user-sessions.service
[Service]
ExecStart=/payload/start
[Install]
WantedBy=multi-user.target
UNIT
systemctl enable test-agent
GUEST
  mkdir "$work/image"
  "${as_root[@]}" install -m644 -o "$(id -u)" "$root"/boot/vmlinuz-* "$work/image/vmlinuz"
  "${as_root[@]}" install -m644 -o "$(id -u)" "$root"/boot/initrd.img-* "$work/image/initrd.img"
  "${as_root[@]}" /sbin/mke2fs -q -t ext4 -d "$root" "$work/image/root.img" 3G
  "${as_root[@]}" chown "$(id -u)" "$work/image/root.img"
} >&2
mv "$work/image" "$image"
echo "$image"
