-- How many customers have each number of orders. Hive cannot parse the generator's wording of this query.
WITH per_customer AS (
  SELECT c_custkey, count(o_orderkey) AS placed
  FROM customer LEFT JOIN orders ON c_custkey = o_custkey AND o_comment NOT LIKE '%special%requests%'
  GROUP BY c_custkey)
SELECT placed, count(*) AS customers
FROM per_customer
GROUP BY placed
ORDER BY customers DESC, placed DESC;
