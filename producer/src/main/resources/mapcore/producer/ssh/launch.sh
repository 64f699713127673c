# shellcheck shell=sh disable=SC2015,SC2154
# Finds Java, installs the consumer's jar from stdin if it is missing, and starts it.
# The master sets java, nice, hash, size and direct, and the JVM's options as arguments.
# java.sh comes before this.

say() { printf '\n@mapcore %s\n' "$*"; }

# Splitting into words puts the message on one line.
# shellcheck disable=SC2086
fail() {
  set -f
  say fail $1
  exit 1
}

# Falls back on the size alone where the host has no program for SHA-256.
intact() {
  [ -f "$1" ] && [ $(($(wc -c <"$1"))) -eq "$size" ] || return 1
  sum=$({ sha256sum || shasum -a 256 || openssl dgst -sha256 || echo "$hash"; } <"$1" 2>/dev/null)
  case $sum in *"$hash"*) ;; *) return 1 ;; esac
}

# Only a directory of the user's own will do: whoever can write there can run code as the user.
# shellcheck disable=SC3067
use_cache() {
  cache=$1
  jar=$cache/consumer-$hash.jar
  (umask 077 && mkdir -p "$cache") 2>/dev/null && [ -O "$cache" ] || return 1
  chmod 700 "$cache" 2>/dev/null
  part=
  intact "$jar" || part=$(mktemp "$cache/consumer-part.XXXXXXXX" 2>/dev/null)
}

install_jar() {
  trap 'rm -f "$part"' EXIT
  trap 'exit 1' HUP PIPE TERM
  say send
  head -c "$size" >"$part" && intact "$part" ||
    fail "cannot copy the consumer's jar to $cache; free some space there, or move the cache with --remote-setup 'export XDG_CACHE_HOME=DIR'"
  # A link never replaces a good jar, which on NFS would break the hosts that have it open.
  ln "$part" "$jar" 2>/dev/null || intact "$jar" || mv -f "$part" "$jar" ||
    fail "cannot create $jar; remove what is in its way"
  rm -f "$part"
  trap - EXIT HUP PIPE TERM
}

# Keeps the eight jars launched last, and drops copies that were cut off an hour ago.
# shellcheck disable=SC2012
prune() (
  cd "$cache" || exit
  ls -t consumer-*.jar | tail -n +9 | while read -r old; do
    [ "$old" = "${jar##*/}" ] || rm -f "$old"
  done
  find . -name . -o -prune -name 'consumer-part.*' -mmin +60 -exec rm -f {} +
)

say java
find_java
say cache
case ${XDG_CACHE_HOME-} in /*) usual=$XDG_CACHE_HOME/mapcore ;; *) usual=${HOME:-/dev/null}/.cache/mapcore ;; esac
spare=${TMPDIR:-/tmp}/mapcore-$(id -u)
use_cache "$usual" || { [ ! -h "$spare" ] && use_cache "$spare"; } ||
  fail "cannot write to $usual or $spare; name a directory of your own with --remote-setup 'export XDG_CACHE_HOME=DIR'"
if [ -n "$part" ]; then
  install_jar
  prune </dev/null 2>/dev/null
else
  touch -c "$jar" 2>/dev/null
fi

# Dash hands on no entry whose name is not a variable's, such as a function of the login profile.
# Linux still has them, so they go on as values, and kernels get them back.
# shellcheck disable=SC2120 # It sets its own arguments.
keep_odd_names() {
  eval "set -- $(LC_ALL=C sed -zn "/^[A-Za-z_][A-Za-z0-9_]*=/d; s/'/'\\\\''/g; s/.*/'&' /p" "/proc/$$/environ" 2>/dev/null)"
  while [ $# -gt 0 ]; do
    export "MAPCORE_KEPT_$#=$1"
    shift
  done
}
[ -n "${BASH_VERSION-}" ] || keep_odd_names

# Java reads file names in the locale's encoding. Kernels get the host's own setting back.
export MAPCORE_LC_ALL="${LC_ALL-}"
if [ -d /System/Library ]; then export LC_ALL=en_US.UTF-8; else export LC_ALL=C.UTF-8; fi

set -- "$java" "$@" -jar "$jar" --pipe
! command -v nice >/dev/null || set -- nice -n "$nice" "$@"
if [ "$direct" = true ]; then
  trap '' HUP
  ! command -v setsid >/dev/null || set -- setsid "$@"
  say ready
  # Not exec: in a group's leader setsid forks and returns, and sshd would then close stdin.
  "$@"
  exit
fi
say ready
exec "$@"
