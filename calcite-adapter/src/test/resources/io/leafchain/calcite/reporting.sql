-- Aggregates, subqueries, date parts and windows. The results are those of standard SQL.

-- case: aggregates under COALESCE keep their own values
CREATE TABLE bill(id INT PRIMARY KEY, client INT, net INT NOT NULL, fee INT);
INSERT INTO bill VALUES (1,1,10,NULL),(2,1,20,3),(3,2,40,NULL);
SELECT client, COALESCE(SUM(fee), 0), COUNT(*), SUM(net) FROM bill GROUP BY client ORDER BY 1; -- expect: 1,3,2,30;2,0,1,40
SELECT COUNT(DISTINCT client), LISTAGG(CAST(id AS VARCHAR), '+') WITHIN GROUP (ORDER BY net DESC) FROM bill; -- expect: 2,3+2+1
SELECT SUM(COUNT(CASE WHEN id IN (1, 3) THEN 1 END)) OVER () FROM bill GROUP BY client; -- expect: 2;2
SELECT client, SUM(net), GROUPING(client) FROM bill GROUP BY ROLLUP(client) ORDER BY 1; -- expect: 1,30,0;2,40,0;null,70,1

-- case: correlated subqueries read the row of the right query
CREATE TABLE dept(id INT PRIMARY KEY);
CREATE TABLE emp(id INT PRIMARY KEY, dept INT, mentor INT);
INSERT INTO dept VALUES (1),(2),(3);
INSERT INTO emp VALUES (1,1,2),(2,1,1),(3,2,1),(4,NULL,NULL);
SELECT id, (SELECT COALESCE(SUM(id), 0) FROM emp WHERE dept = dept.id) FROM dept ORDER BY 1; -- expect: 1,3;2,3;3,0
SELECT id FROM dept d WHERE NOT EXISTS (SELECT 1 FROM emp e WHERE e.dept = d.id AND NOT EXISTS (SELECT 1 FROM emp m WHERE m.id = e.mentor AND m.dept = d.id)) ORDER BY 1; -- expect: 1;3
SELECT mentor, (SELECT dept FROM emp m WHERE m.id = e.mentor), id FROM emp e GROUP BY id, mentor ORDER BY 3; -- expect: 2,1,1;1,1,2;1,1,3;null,null,4
SELECT n FROM (SELECT id, (SELECT e.dept * 10 + e.id) n FROM emp e) WHERE n > 11 ORDER BY 1; -- expect: 12;23
SELECT NULLIF((SELECT COUNT(*) FROM emp e WHERE e.dept = d.id AND EXISTS (SELECT 1 FROM emp m WHERE m.mentor = e.id)), 0) FROM dept d ORDER BY id; -- expect: 2;null;null
SELECT d.id, e.id FROM dept d LEFT JOIN emp e ON e.id = (SELECT MAX(id) FROM emp x WHERE x.dept = d.id AND x.mentor = e.mentor) ORDER BY 1, 2; -- expect: 1,1;1,2;2,3;3,null
SELECT dept, (SELECT COUNT(*) FROM dept WHERE id = e.mentor) FROM emp e GROUP BY dept; -- expect: error 42000
SELECT ARRAY(SELECT id FROM emp WHERE dept = d.id ORDER BY id DESC), UNIQUE(SELECT dept FROM emp WHERE dept = d.id) FROM dept d ORDER BY id; -- expect: [2, 1],false;[3],true;[],true
SELECT d.id, e.id FROM dept d, emp x RIGHT JOIN emp e ON x.id = e.id + 9 WHERE e.id = 1 ORDER BY 1; -- expect: 1,1;2,1;3,1

-- case: a scalar subquery runs only for the rows that need it
CREATE TABLE t(id INT PRIMARY KEY, parent INT);
INSERT INTO t VALUES (1,NULL),(2,1),(3,1),(4,2);
SELECT (SELECT id FROM t c WHERE c.parent = t.id) FROM t WHERE id > 1 ORDER BY id; -- expect: 4;null;null
SELECT CASE WHEN id > 1 THEN (SELECT id FROM t c WHERE c.parent = t.id) END FROM t ORDER BY id; -- expect: null;4;null;null
SELECT id FROM t WHERE (SELECT id FROM t c WHERE c.parent = t.id) = 4 AND parent = 1; -- expect: 2
SELECT (SELECT id FROM t c WHERE c.parent = t.id) FROM t; -- expect: error 21000

-- case: the subqueries of a change do not see its own rows
CREATE TABLE t(id INT PRIMARY KEY, n BIGINT);
INSERT INTO t VALUES (1, 0), (2, (SELECT COUNT(*) FROM t));
UPDATE t SET n = (SELECT SUM(n) + 1 FROM t o WHERE o.id <> t.id);
SELECT n FROM t ORDER BY id; -- expect: 1;1
WITH RECURSIVE r(i) AS (VALUES 1 UNION ALL SELECT id FROM t WHERE id > (SELECT MAX(i) FROM r)) SELECT i FROM r; -- expect: error 0A000
SELECT id FROM t WHERE id + 1 NOT IN (WITH RECURSIVE r(i) AS (VALUES 1 UNION ALL SELECT i + 1 FROM r WHERE i < 2) SELECT i FROM r); -- expect: 2

-- case: IN and quantified comparisons have three truth values
CREATE TABLE t(a INT, b DECIMAL(4,1));
INSERT INTO t VALUES (1,1),(2,NULL),(NULL,3);
SELECT 1 IN (SELECT b FROM t), 9 IN (SELECT b FROM t), (9 IN (SELECT b FROM t)) IS NOT TRUE, CAST(NULL AS INT) IN (SELECT a FROM t WHERE a > 5); -- expect: true,null,true,false
SELECT (5, 5) IN (SELECT a, b FROM t), (2, 5) IN (SELECT a, b FROM t), (5, 3) NOT IN (SELECT a, b FROM t), (1, 1) IN (SELECT a, b FROM t); -- expect: false,null,null,true
SELECT 2 > ALL (SELECT a FROM t), 3 > ALL (SELECT a FROM t), 3 > ALL (SELECT a FROM t WHERE a > 0), 1 = ALL (SELECT b FROM t WHERE a = 1), 1 <> SOME (SELECT a FROM t); -- expect: false,null,true,true,true
SELECT (1, 2) > SOME (SELECT a, b FROM t), (1, 0) > SOME (SELECT a, b FROM t WHERE a > 0), (2, 0) < SOME (SELECT a, b FROM t WHERE a > 0); -- expect: true,false,null

-- case: a year is combined with other parts of the same time
CREATE TABLE t(id INT PRIMARY KEY, ts TIMESTAMP);
CREATE INDEX ON t(ts);
INSERT INTO t VALUES (1, TIMESTAMP '2023-02-28 15:00:00'), (2, TIMESTAMP '2023-02-28 06:00:00'), (3, TIMESTAMP '2023-03-01 00:00:00'), (4, TIMESTAMP '2023-12-31 23:59:59.999');
SELECT id FROM t WHERE YEAR(ts) = 2023 AND QUARTER(ts) = 4; -- expect: 4
SELECT id FROM t WHERE YEAR(ts) = 2023 AND MONTH(ts) = 2 AND DAYOFMONTH(ts) = 29; -- expect: (none)
SELECT id FROM t ORDER BY CAST(ts AS DATE), id LIMIT 1; -- expect: 1
SELECT TIMESTAMPDIFF(DAY, CAST(ts AS DATE), TIMESTAMP '2023-03-02 01:00:00'), TIMESTAMPDIFF(HOUR, ts, DATE '2023-03-01') FROM t WHERE id = 1; -- expect: 2,9
DELETE FROM t WHERE YEAR(ts) = 2023 AND HOUR(ts) < 12;
SELECT id FROM t ORDER BY id; -- expect: 1;4

-- case: window functions follow the standard
CREATE TABLE t(id INT PRIMARY KEY, n INT NOT NULL, m INT, d DATE);
INSERT INTO t VALUES (1,10,1,DATE '2024-01-31'),(2,10,NULL,DATE '2024-02-29'),(3,13,2,DATE '2024-03-01'),(4,20,NULL,NULL),(5,21,9,DATE '2024-03-30');
SELECT COUNT(DISTINCT n) OVER (), COUNT(n) OVER (), NTILE(3) OVER (ORDER BY id), NTH_VALUE(n, 2) OVER (ORDER BY id) FROM t ORDER BY id; -- expect: 4,5,1,null;4,5,1,10;4,5,2,10;4,5,2,10;4,5,3,10
SELECT SUM(n) OVER (ORDER BY n DESC RANGE 3 PRECEDING), COUNT(*) OVER (ORDER BY m RANGE 1 PRECEDING) FROM t ORDER BY id; -- expect: 33,1;33,2;13,2;41,2;21,1
SELECT COUNT(*) OVER (ORDER BY d RANGE INTERVAL '1' MONTH PRECEDING), COUNT(*) OVER (ORDER BY d RANGE INTERVAL '1' DAY PRECEDING) FROM t ORDER BY id; -- expect: 1,1;2,1;2,2;1,1;3,1
SELECT SUM(n) OVER (ORDER BY id ROWS 1 PRECEDING), SUM(n) OVER (ORDER BY id ROWS 1 PRECEDING EXCLUDE CURRENT ROW) FROM t ORDER BY id; -- expect: 10,null;20,10;23,10;33,13;41,20
SELECT PERCENT_RANK() OVER (ORDER BY n), CUME_DIST() OVER (ORDER BY n), LAST_VALUE(m) IGNORE NULLS OVER (ORDER BY id) FROM t ORDER BY id; -- expect: 0.0,0.4,1;0.0,0.4,1;0.5,0.6,2;0.75,0.8,2;1.0,1.0,9
SELECT SUM(n) FILTER (WHERE id = 2) OVER (ORDER BY id), MIN(n) FILTER (WHERE id = 2) OVER (ORDER BY id) FROM t WHERE id < 3 ORDER BY id; -- expect: null,null;10,10
SELECT BIT_OR(n) OVER (ORDER BY id), ROW_NUMBER() OVER (ORDER BY id DESC) FROM t WHERE id < 4 ORDER BY id; -- expect: 10,3;10,2;15,1
SELECT BIT_OR(n) OVER (ORDER BY n DESC RANGE 3 PRECEDING) FROM t; -- expect: error 0A000
SELECT COUNT(DISTINCT n) FILTER (WHERE id > 1) OVER () FROM t; -- expect: error 0A000

-- case: MIN and MAX order NaN as an index does
CREATE TABLE t(id INT PRIMARY KEY, g INT, x DOUBLE);
CREATE INDEX ON t(x);
CREATE INDEX ON t(g, x);
INSERT INTO t VALUES (1,1,1),(2,1,CAST('NaN' AS DOUBLE)),(3,1,2),(4,2,-3),(5,3,NULL);
SELECT MIN(x), MAX(x) FROM t; -- expect: -3.0,NaN
SELECT MIN(x), MAX(x) FROM t GROUP BY g ORDER BY g; -- expect: 1.0,NaN;-3.0,-3.0;null,null

-- case: an outer join keeps equal unmatched rows
CREATE TABLE l(n INT);
CREATE TABLE r(n INT);
INSERT INTO l VALUES (5),(5),(NULL),(NULL);
INSERT INTO r VALUES (1),(1),(NULL),(NULL),(7);
SELECT COUNT(*), COUNT(l.n), COUNT(r.n) FROM l FULL JOIN r ON l.n < r.n; -- expect: 8,2,4
SELECT COUNT(*), COUNT(l.n), COUNT(r.n) FROM l RIGHT JOIN r ON l.n < r.n; -- expect: 6,2,4
SELECT COUNT(*) FROM l FULL JOIN r ON l.n > 9; -- expect: 9
SELECT COUNT(*), COUNT(l.n), COUNT(r.n) FROM l FULL JOIN r ON l.n = r.n + 2; -- expect: 9,2,3
SELECT COUNT(*), COUNT(l.n), COUNT(r.n) FROM l FULL JOIN r ON l.n = r.n + 4 AND l.n + r.n > 0; -- expect: 9,4,5

-- case: the two zeros are equal and so are two NaNs, in every operator
CREATE TABLE t(id INT PRIMARY KEY, x DOUBLE, y REAL NOT NULL);
CREATE INDEX ON t(x);
INSERT INTO t VALUES (1,0,0),(2,CAST('-0.0' AS DOUBLE),CAST('-0.0' AS REAL)),(3,CAST('NaN' AS DOUBLE),CAST('NaN' AS REAL));
SELECT COUNT(*), COUNT(DISTINCT x), COUNT(DISTINCT y) FROM t WHERE x = y; -- expect: 3,2,2
SELECT COUNT(*) FROM t a, t b WHERE a.x = b.y; -- expect: 5
SELECT COUNT(*) FROM t a LEFT JOIN t b ON a.x <> b.x; -- expect: 4
SELECT (SELECT COUNT(*) FROM t b WHERE b.x = a.x), y IN (SELECT x FROM t WHERE id > 1) FROM t a ORDER BY id; -- expect: 2,true;2,true;1,true
SELECT x, COUNT(*) FROM t GROUP BY x ORDER BY 1; -- expect: 0.0,2;NaN,1
SELECT x FROM t UNION SELECT y FROM t ORDER BY 1; -- expect: 0.0;NaN

-- case: orders, percentiles, limits and lateral joins
CREATE TABLE t(id INT PRIMARY KEY, g INT);
INSERT INTO t VALUES (1,1),(2,1),(3,2),(4,NULL);
SELECT -g FROM (SELECT g FROM t ORDER BY g LIMIT 9) ORDER BY 1 DESC; -- expect: null;-1;-1;-2
SELECT PERCENTILE_CONT(0.5) WITHIN GROUP (ORDER BY id), PERCENTILE_CONT(0.25) WITHIN GROUP (ORDER BY id DESC) FROM t; -- expect: 2.5,3.25
SELECT id FROM t ORDER BY g LIMIT 1.5; -- expect: error 42000
SELECT COUNT(*) FROM t a LEFT JOIN t b ON a.g = b.id WHERE (b.id - 1) IS NOT NULL AND (EXTRACT(YEAR FROM CURRENT_DATE) * b.id) IS NOT NULL; -- expect: 3
SELECT COUNT(*) FROM t TABLESAMPLE SYSTEM(50); -- expect: error 0A000: This kind of TABLESAMPLE is not supported
SELECT n FROM t a LEFT JOIN LATERAL (SELECT COUNT(*) n FROM t b WHERE b.g = a.g AND EXISTS (SELECT 1 FROM t c WHERE c.id = a.id + b.id)) ON TRUE ORDER BY id; -- expect: 2;2;0;0

-- case: a branch of CASE repeats the unit or flag of its condition
CREATE TABLE t(id INT PRIMARY KEY, a DATE, b DATE, s VARCHAR);
CREATE INDEX ON t(CASE WHEN YEAR(a) = 2024 THEN YEAR(b) END);
INSERT INTO t VALUES (1, DATE '2024-05-05', DATE '2020-02-02', ' x ');
SELECT CASE WHEN MONTH(a) = 5 THEN MONTH(b) END, CASE WHEN FLOOR(a TO YEAR) > b THEN FLOOR(b TO YEAR) END, CASE WHEN TRIM(s) = 'x' THEN TRIM(s || 'y') END FROM t; -- expect: 2,2020-01-01,x y
SELECT id FROM t WHERE CASE WHEN MONTH(a) = 1 THEN 0 ELSE MONTH(b) END = 2; -- expect: 1
SELECT x.id FROM t x LEFT JOIN t y ON CASE WHEN MONTH(x.a) = 5 THEN MONTH(y.b) END > x.id WHERE y.id IS NULL; -- expect: (none)
SELECT (SELECT CASE WHEN MONTH(x.a) = 5 THEN MONTH(y.b) END FROM t y) FROM t x; -- expect: 2

-- case: a change whose condition is never true changes nothing
CREATE TABLE t(id INT PRIMARY KEY, n INT);
INSERT INTO t VALUES (1, 1);
UPDATE t SET n = NULLIF(id, 1) WHERE id IN (SELECT n FROM t o WHERE o.id = t.id) AND n NOT IN (3, n);
SELECT n FROM t; -- expect: 1
