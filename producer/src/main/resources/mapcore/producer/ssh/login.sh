# shellcheck shell=sh
# First on a host: enters the user's login shell, which then runs profiled.sh.
# Stdin waits on descriptor 7, where a profile that reads cannot take from it.
printf '\n@mapcore hello\n'
export MAPCORE_SETUP MAPCORE_SCRIPT MAPCORE_PATH="$PATH"
case ${SHELL-} in
  */bash | */zsh | */ksh | */ksh93 | */mksh | */dash | */ash) shell=$SHELL ;;
  *) shell=/bin/sh ;;
esac
[ -x "$shell" ] || shell=/bin/sh
exec "$shell" -l -c "$MAPCORE_PROFILED" 7<&0 </dev/null
