#!/bin/sh
# Make Linux accounts learner01, learner02, ... and print name:password for each. Run as root.
# An account that already exists is left as it is.
set -eu
count=${1:?give the number of learners}
groupadd --force flood-course
for name in $(seq -f 'learner%02g' "$count"); do
  if id "$name" >/dev/null 2>&1; then
    echo "$name already exists, and is left as it is" >&2
    continue
  fi
  password=$(tr -dc 'a-km-z2-9' </dev/urandom | head -c 14)
  useradd --create-home --key HOME_MODE=0700 --shell /bin/bash --groups flood-course "$name"
  echo "$name:$password" | chpasswd
  echo "$name:$password"
done
