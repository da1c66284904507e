// Drop the index of signatures before they are lengthened, since its vector size is fixed.
CYPHER 5
DROP INDEX s2g_signature IF EXISTS
