#!/bin/sh
# Builds this checkout and installs it: PREFIX/lib/mapcore, with links in PREFIX/bin and PREFIX/share.
# Usage: ./install.sh [PREFIX]    (default: ~/.local)
set -eu

case ${1-} in -*) sed -n 's/^# //p' "$0" && exit 2 ;; esac
if ! command -v mvn >/dev/null; then
  echo "install.sh: mvn not found; install Maven and a JDK 17 or later, or unpack the archive that mvn package makes on another machine" >&2
  exit 3
fi
root=$(CDPATH='' cd -P "$(dirname "$0")" && pwd)
prefix=${1:-$HOME/.local}
mkdir -p "$prefix/lib" "$prefix/bin"
prefix=$(CDPATH='' cd -P "$prefix" && pwd)
home=$prefix/lib/mapcore
if [ -e "$home" ] && [ ! -f "$home/lib/mapcore.jar" ]; then
  echo "install.sh: $home exists and is not MapCore; move it, or name another prefix" >&2
  exit 2
fi

echo "Building MapCore, which takes a minute or two." >&2
(cd "$root" && mvn -B -q -Dmaven.test.skip=true clean package >&2) || {
  echo "install.sh: the build failed; it needs a JDK 17 or later and access to Maven's repository" >&2
  exit 3
}

# The old copy goes only when the new one is complete.
unpacked=$(mktemp -d "$prefix/lib/.mapcore.XXXXXX")
trap 'rm -rf "$unpacked"' EXIT
tar -xzf "$root"/producer/target/mapcore-*.tar.gz -C "$unpacked"
rm -rf "$home"
mv "$unpacked"/mapcore-* "$home"
"$home/libexec/prepare" || echo "install.sh: going on without a faster start" >&2

(cd "$home" && find bin share/man share/bash-completion share/zsh -type f) | while read -r file; do
  mkdir -p "$prefix/${file%/*}"
  ln -sf "$home/$file" "$prefix/$file"
done
echo "Installed $("$prefix/bin/mapcore" --version) as $prefix/bin/mapcore." >&2
case :$PATH: in *":$prefix/bin:"*) ;; *) echo "Add $prefix/bin to your PATH." >&2 ;; esac
