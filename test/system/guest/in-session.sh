#!/bin/bash
# in-session.sh UNIT VT COMMAND…: runs a command as the user "tester" in a new logind session on a
# VT, which is its terminal. Our own standard input is the FIFO named by $CONTROL.
# $SESSION_TYPE is the session's type, "tty" by default.
unit=$1 vt=$2
shift 2
fifos=/run/$unit
mkdir "$fifos"
mkfifo -m 666 "$fifos"/{in,out,err}
cat "$fifos/out" &
out=$!
cat "$fifos/err" >&2 &
err=$!
cat <&0 >"$fifos/in" 2>/dev/null &
control=$!
systemd-run --wait --collect --unit "$unit" --same-dir -p User=tester -p PAMName=login \
  -p "TTYPath=/dev/tty$vt" -p StandardInput=tty -p IgnoreSIGPIPE=no \
  -p "StandardOutput=file:$fifos/out" -p "StandardError=file:$fifos/err" \
  -E XDG_SEAT=seat0 -E "XDG_VTNR=$vt" -E "CONTROL=$fifos/in" -E "PATH=$PATH" \
  -E "XDG_SESSION_TYPE=${SESSION_TYPE:-tty}" \
  /usr/bin/env "$@" 2>"$fifos/report"
status=$?
kill "$control" 2>/dev/null
wait "$out" "$err"
signal=$(sed -n 's/.*code=\(killed\|dumped\)\/status=//p' "$fifos/report")
[ -z "$signal" ] || exec perl -e "\$SIG{$signal} = 'DEFAULT'; kill '$signal', \$\$"
exit "$status"
