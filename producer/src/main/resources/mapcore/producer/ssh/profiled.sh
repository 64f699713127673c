# shellcheck shell=sh
# Runs in the login shell after its profile, where functions such as "module" are defined.
case ${SHELL-} in
  *csh | *fish)
    # These speak another language, so they only lend the environment of their login.
    mapcore_login=$(echo "exec /bin/sh -c 'echo @mapcore-environment; export -p'" | "$SHELL" -l 7<&-)
    case $mapcore_login in
      *@mapcore-environment*) command eval "${mapcore_login#*@mapcore-environment}" ;;
    esac
    ;;
esac
# A profile may drop the directories that a container or a batch system put on the PATH.
[ "$PATH" = "$MAPCORE_PATH" ] || PATH=$PATH:$MAPCORE_PATH
if [ -n "$MAPCORE_SETUP" ]; then
  printf '\n@mapcore setup\n'
  eval "$MAPCORE_SETUP" 7<&- || exit
fi
unset MAPCORE_SETUP MAPCORE_PATH
exec /bin/sh -c "$MAPCORE_SCRIPT" <&7 7<&-
