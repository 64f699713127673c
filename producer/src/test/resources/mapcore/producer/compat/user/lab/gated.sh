#!/bin/sh
# A square times the shipped factor. Files in $GATES make it fail at 3, and wait at 5.
echo "$1" >>"$GATES/evaluated"
echo "at $1" >&2
if [ "$1" = 3 ] && [ -e "$GATES/fail" ]; then exit 3; fi
while [ "$1" = 5 ] && [ -e "$GATES/hold" ]; do sleep 0.05; done
echo $(($1 * $1 * $(cat lab/factor.txt)))
