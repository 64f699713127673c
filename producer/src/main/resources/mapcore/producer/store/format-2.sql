-- From format 1 to 2.

-- Why the run may not give what a serial loop would.
CREATE TABLE cautions (caution TEXT PRIMARY KEY, of_input INTEGER NOT NULL);
