"""A kernel that takes every request of protocol 1, and no other, and gives every kind of reply.

Its results repeat what it was told, so that a change in any request shows.
"""

import json
import os
import sys

ERRORS = {
    "plain": "in plain words",
    "string": json.dumps("as a\nstring"),
    "object": json.dumps({"message": "as an object", "traceback": "line 1"}),
}
heard = []


def evaluate(position, seed, point):
    if isinstance(point, str) and point in ERRORS:
        raise ValueError(ERRORS[point])
    print("to stdout", position, flush=True)
    print("to stderr", file=sys.stderr, flush=True)
    return {"position": position, "seed": seed, "value": point, "heard": heard}


def answer(verb, rest):
    if verb == "point":
        position, seed, point = rest.split(" ", 2)
        return evaluate(int(position), int(seed), json.loads(point))
    if verb == "patch":
        patch = json.loads(rest.split(" ", 1)[1])
        return list(map(evaluate, patch["positions"], patch["seeds"], patch["points"]))
    sys.exit("a request that protocol 1 does not have: " + verb)


with os.fdopen(3, encoding="utf-8") as requests, os.fdopen(4, "w", 1, "utf-8") as replies:
    print("mapcore 1", file=replies)
    for line in requests:
        verb, rest = line.split(" ", 1)
        if verb == "call":
            call = json.loads(rest)
            heard.append([verb, type(call["callId"]).__name__, call["coreId"]])
        elif verb == "init":
            init = json.loads(rest)
            heard.append([verb, init["init"], init["spread"]])
            print("error refused" if "refuse" in init["init"] else "ready", file=replies)
        else:
            try:
                reply = "ok " + json.dumps(answer(verb, rest), ensure_ascii=False)
            except ValueError as error:
                reply = "error " + str(error)
            print(rest.split(" ")[0], reply, file=replies)
