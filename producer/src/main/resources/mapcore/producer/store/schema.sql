-- Format 1, which each format-N.sql takes one further, for new runs as for old ones.
-- Times are microseconds since 1970. Points and function values are JSON
-- that may hold NaN and Infinity; a command's result is its raw output.

CREATE TABLE run (
  name TEXT,
  created INTEGER NOT NULL,
  seed INTEGER NOT NULL,
  options TEXT NOT NULL,             -- JSON: what resume and resubmit reuse
  function TEXT,                     -- the hash of the present definition
  product TEXT,                      -- JSON: how generated points follow from their positions
  points INTEGER NOT NULL DEFAULT 0,
  input_complete INTEGER NOT NULL DEFAULT 0,
  recorded INTEGER NOT NULL DEFAULT 0,
  failed INTEGER NOT NULL DEFAULT 0
);

-- The last call's master holds the run, until it ends or dies.
CREATE TABLE calls (
  number INTEGER PRIMARY KEY,
  call_id TEXT,                      -- null while a submitted master is starting
  host TEXT NOT NULL,
  pid INTEGER NOT NULL,
  process_started INTEGER NOT NULL,
  started INTEGER NOT NULL,
  heartbeat INTEGER NOT NULL,
  activity TEXT,                     -- JSON: cores and running points at the last heartbeat
  exit_code INTEGER,
  message TEXT
);

CREATE TABLE functions (hash TEXT PRIMARY KEY, definition TEXT NOT NULL);
CREATE TABLE files (hash TEXT PRIMARY KEY, content BLOB NOT NULL);

-- Points that were read; generated ones stand in their outcomes.
CREATE TABLE points (position INTEGER PRIMARY KEY, point TEXT NOT NULL);
CREATE TABLE returns (name TEXT PRIMARY KEY, position INTEGER NOT NULL);

CREATE TABLE origins (
  id INTEGER PRIMARY KEY,
  call INTEGER NOT NULL REFERENCES calls,
  host TEXT NOT NULL,
  core INTEGER NOT NULL,
  function TEXT NOT NULL REFERENCES functions
);

CREATE TABLE outcomes (
  position INTEGER PRIMARY KEY,
  point TEXT,
  result TEXT,
  origin INTEGER NOT NULL REFERENCES origins,
  attempts INTEGER NOT NULL,
  started INTEGER NOT NULL,
  micros INTEGER NOT NULL
);
CREATE TABLE failures (
  position INTEGER PRIMARY KEY REFERENCES outcomes,
  cause TEXT NOT NULL,
  message TEXT NOT NULL,
  traceback TEXT
);
CREATE TABLE logs (position INTEGER PRIMARY KEY REFERENCES outcomes, log TEXT NOT NULL);

-- Attempts that did not become outcomes: duplicate, retried or lost.
CREATE TABLE discarded (
  position INTEGER NOT NULL,
  origin INTEGER NOT NULL REFERENCES origins,
  reason TEXT NOT NULL,
  started INTEGER NOT NULL,
  micros INTEGER NOT NULL
);

CREATE VIEW results AS
SELECT o.position, coalesce(o.point, p.point) AS point,
  CASE WHEN f.cause IS NULL THEN 'ok' ELSE 'failed' END AS status,
  o.result, f.cause, f.message AS error, f.traceback, l.log,
  g.host, g.core, o.attempts, o.started / 1e6 AS started, o.micros / 1e6 AS seconds, g.function
FROM outcomes o
JOIN origins g ON g.id = o.origin
LEFT JOIN points p ON p.position = o.position
LEFT JOIN failures f ON f.position = o.position
LEFT JOIN logs l ON l.position = o.position;
