// Other series that share one of this series' states, or any of them.
// :param {series: 'demo-failing', state: null}
CYPHER 5
MATCH (own:S2GSeries {name: $series})-[:HAS_STATE]->(a:S2GState)
WHERE $state IS NULL OR a.name = toString($state)
// Two states match if their spectra are close, and the middle 80% of their values overlap on
// three channels in four.
MATCH (b:S2GState) WHERE size(b.lows) = size(a.lows)
WITH own, a, b, vector.similarity.euclidean(a.spectrum, b.spectrum) AS closeness
WHERE closeness >= 0.5
  AND 4 * size([i IN range(0, size(a.lows) - 1) WHERE a.lows[i] > b.highs[i] OR b.lows[i] > a.highs[i]])
      <= size(a.lows)
MATCH (s:S2GSeries)-[:HAS_STATE]->(b) WHERE s <> own
WITH a, s, b, closeness ORDER BY closeness DESC
WITH a, s, collect(b)[0] AS b, max(closeness) AS closeness
ORDER BY a.index, closeness DESC, s.name
RETURN a.name AS state, s.name AS series, b.name AS their_state, closeness, b.share AS share,
       b.sentence AS sentence
