#!/bin/sh
# Runs its arguments, a redis-server command, after removing a write that a crash has left half done at the end of the
# append-only file. Redis's own repair keeps the first commands of such a write, and applies them at a later restart. So
# the command must turn that repair off, with `--aof-load-truncated no`. Compose and Kubernetes both use this script, in
# Redis's data folder.
set -u

manifest=appendonlydir/appendonly.aof.manifest

remove_torn_write() {
  analysis=$(echo "$1" | grep "AOF analyzed" | tail -n 1)
  value() { echo "$analysis" | sed -n "s/.* $1=\([^,]*\).*/\1/p"; }
  file=appendonlydir/$(value filename) good_bytes=$(value ok_up_to) bad_bytes=$(value diff)
  [ -f "$file" ] && [ "${bad_bytes:-0}" -gt 0 ] || return
  bad_part() { tail -c "+$((good_bytes + 1))" "$file"; }

  # The tool cuts off everything after the first fault. If that includes the end of a transaction, a commit would be lost.
  # The last byte is left out, so that an EXEC which lacks its final newline does not count.
  if bad_part | head -c "$((bad_bytes - 1))" | grep -a -q -x "$(printf 'EXEC\r')"; then
    echo "$file is damaged at byte $good_bytes, with complete writes after that. It is left as it is."
    return
  fi
  echo "Removing $bad_bytes bytes of a torn write from $file. They are kept in torn-write.aof."
  bad_part >torn-write.aof
  echo y | redis-check-aof --fix "$manifest"
}

if [ -f "$manifest" ] && ! report=$(redis-check-aof "$manifest" 2>&1); then
  echo "$report"
  remove_torn_write "$report"
fi
exec "$@"
