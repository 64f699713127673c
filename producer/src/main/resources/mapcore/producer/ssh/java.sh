# shellcheck shell=sh disable=SC2015
# Sets java to the program and version to its version, or calls fail with the reason.
find_java() {
  if [ -n "$java" ]; then
    case $java in \~/*) java=$HOME/${java#??} ;; esac
    [ ! -d "$java" ] || java=$java/bin/java
    found=$(command -v "$java") && [ -x "$found" ] ||
      fail "$java not found; give --remote-java the path of Java 17 on that host"
  elif ! found=$(command -v java); then
    found=${JAVA_HOME-}/bin/java
    [ -n "${JAVA_HOME-}" ] && [ -x "$found" ] ||
      fail "java not found on the login PATH; install Java 17 or pass --remote-java"
  fi
  java=$found
  said=$("$java" -version 2>&1 </dev/null) ||
    fail "$java does not start ($said); install Java 17 or pass --remote-java"
  version=${said#*version \"}
  version=${version#1.}
  version=${version%%[!0-9]*}
  [ "${version:-17}" -ge 17 ] ||
    fail "$java is Java $version; install Java 17 or later, or pass --remote-java"
}
