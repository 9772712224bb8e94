-- case: a text parameter longer than its column matches nothing
CREATE TABLE item(id INT PRIMARY KEY, code VARCHAR(3));
CREATE INDEX item_code ON item(code);
INSERT INTO item VALUES (1,'abc'),(2,'xab');
SELECT id FROM item WHERE code = ?; -- bind: 'abcdef' -- expect: (none)
SELECT id FROM item WHERE code <> ? ORDER BY id; -- bind: 'abcdef' -- expect: 1;2
DELETE FROM item WHERE code = ?; -- bind: 'xab-other'
SELECT id FROM item ORDER BY id; -- expect: 1;2

-- case: a fractional or large parameter against an integer column
CREATE TABLE stock(id INT PRIMARY KEY, qty INT);
CREATE INDEX stock_qty ON stock(qty);
INSERT INTO stock VALUES (1,2),(2,3);
SELECT id FROM stock WHERE qty = ?; -- bind: 2.6 -- expect: (none)
SELECT id FROM stock WHERE qty >= ? ORDER BY id; -- bind: 2.6 -- expect: 2
SELECT id FROM stock WHERE qty < ? ORDER BY id; -- bind: 2.6 -- expect: 1
SELECT id FROM stock WHERE qty < ? ORDER BY id; -- bind: 5000000000 -- expect: 1;2

-- case: CASE and UNION do not pad text that goes into a VARCHAR
CREATE TABLE job(id INT PRIMARY KEY, status VARCHAR(20));
CREATE INDEX job_status ON job(status);
INSERT INTO job VALUES (1,'x'),(2,'x');
UPDATE job SET status = CASE WHEN id = 1 THEN 'new' ELSE 'shipped' END;
SELECT id FROM job WHERE status = 'new'; -- expect: 1
INSERT INTO job SELECT 3,'a' UNION ALL SELECT 4,'long';
SELECT CHAR_LENGTH(status) FROM job WHERE id = 3; -- expect: 1

-- case: SUM and AVG of integers do not wrap
CREATE TABLE big(id INT PRIMARY KEY, n INT, s SMALLINT);
INSERT INTO big VALUES (1,2000000000,30000),(2,2000000000,30000);
SELECT SUM(n) FROM big; -- expect: 4000000000
SELECT CAST(AVG(n) AS BIGINT) FROM big; -- expect: 2000000000
SELECT SUM(s) FROM big; -- expect: 60000

-- case: an UPDATE that overflows is refused
CREATE TABLE counter(id INT PRIMARY KEY, n INT);
INSERT INTO counter VALUES (1,2147483647);
UPDATE counter SET n = n + 1; -- expect: error 22003
SELECT n FROM counter; -- expect: 2147483647

-- case: extra decimals are rounded on assignment
CREATE TABLE price(id INT PRIMARY KEY, amount DECIMAL(10,2));
INSERT INTO price VALUES (1,19.999);
INSERT INTO price VALUES (2,?); -- bind: 434.99999999999994
SELECT amount FROM price ORDER BY id; -- expect: 20.00;435.00

-- case: a text literal keeps its milliseconds against a TIMESTAMP column
CREATE TABLE event(id INT PRIMARY KEY, ts TIMESTAMP);
CREATE INDEX event_ts ON event(ts);
INSERT INTO event VALUES (1,'2024-01-01 10:00:00.250'),(2,'2024-01-01 10:00:00.750');
SELECT id FROM event WHERE ts = '2024-01-01 10:00:00.250'; -- expect: 1
SELECT id FROM event WHERE ts > '2024-01-01 10:00:00.500' ORDER BY id; -- expect: 2

-- case: parameters inside text expressions
CREATE TABLE item(id INT PRIMARY KEY, code VARCHAR(9));
INSERT INTO item VALUES (1,'abc');
SELECT id FROM item WHERE code LIKE '%' || ? || '%'; -- bind: 'b' -- expect: 1
SELECT id FROM item WHERE LOWER(code) = LOWER(?); -- bind: 'ABC' -- expect: 1
SELECT id FROM item WHERE code = COALESCE(?, code); -- bind: null -- expect: 1

-- case: a column wins over a function of its name
CREATE TABLE shape(id INT PRIMARY KEY, pi INT);
INSERT INTO shape VALUES (1,5);
SELECT pi FROM shape; -- expect: 5

-- case: a row comparison with NULL is unknown
CREATE TABLE cell(id INT PRIMARY KEY, r INT, c INT);
CREATE INDEX cell_rc ON cell(r, c);
INSERT INTO cell VALUES (1,1,9),(2,2,NULL),(3,2,1),(4,2,5),(5,3,NULL),(6,NULL,7);
SELECT id FROM cell WHERE (r, c) >= (2, 5) ORDER BY id; -- expect: 4;5

-- case: UNION with ORDER BY and LIMIT over repeated values
CREATE TABLE red(n INT);
CREATE TABLE blue(n INT);
CREATE INDEX red_n ON red(n);
INSERT INTO red VALUES (1),(1),(1),(2),(3);
INSERT INTO blue VALUES (8),(9);
SELECT n FROM red UNION SELECT n FROM blue ORDER BY 1 LIMIT 2; -- expect: 1;2
SELECT n FROM red UNION SELECT n FROM blue ORDER BY 1 LIMIT 1 OFFSET 2; -- expect: 3
SELECT n FROM red WHERE n > 0 UNION SELECT CAST(n AS BIGINT) FROM blue ORDER BY 1 LIMIT 2; -- expect: 1;2

-- case: no parameter is cut, wherever it stands
CREATE TABLE t(id INT PRIMARY KEY, code VARCHAR(3), ch CHAR(3), tiny TINYINT, price DECIMAL(5,2), r REAL);
CREATE INDEX t_code ON t(code);
CREATE INDEX t_price ON t(price);
INSERT INTO t VALUES (1,'abc','ab',1,2.50,0.1),(2,'5','abc',44,2.51,16777216);
SELECT id FROM t WHERE code IN (?, ?); -- bind: 'abcd', '5' -- expect: 2
SELECT id FROM t WHERE code LIKE ?; -- bind: 'abc_' -- expect: (none)
SELECT id FROM t WHERE (code, id) >= (?, ?); -- bind: 'abcd', 0 -- expect: (none)
SELECT id FROM t WHERE ch = ?; -- bind: 'ab' -- expect: 1
SELECT id FROM t WHERE ch = ?; -- bind: 'ab    ' -- expect: 1
SELECT id FROM t WHERE ch = ?; -- bind: 'abcd' -- expect: (none)
SELECT id FROM t WHERE ch IN ('ab', 'long one'); -- expect: 1
SELECT id FROM t WHERE (ch, id) = (?, ?); -- bind: 'ab', 1 -- expect: 1
SELECT id FROM t WHERE tiny = ?; -- bind: 300 -- expect: (none)
SELECT id FROM t WHERE tiny IN (?, ?); -- bind: 300, 1 -- expect: 1
SELECT id FROM t WHERE tiny BETWEEN ? AND ?; -- bind: 1.5, 1E300 -- expect: 2
SELECT id FROM t WHERE price = ?; -- bind: 2.505 -- expect: (none)
SELECT id FROM t WHERE price > ?; -- bind: 2.505 -- expect: 2
SELECT id FROM t WHERE price = ?; -- bind: '2.51' -- expect: 2
SELECT id FROM t WHERE id = ?; -- bind: 'one' -- expect: error 22018
SELECT id FROM t WHERE id = '1.6'; -- expect: error 22018
SELECT id FROM t WHERE r = ?; -- bind: 16777217 -- expect: (none)
SELECT id * ? FROM t WHERE id = 2; -- bind: 1.25 -- expect: 2.5
SELECT id + ? FROM t WHERE id = 2; -- bind: 5000000000 -- expect: 5000000002
SELECT CAST(? AS INT); -- bind: 2.6 -- expect: 3
UPDATE t SET price = price * ? WHERE id = 1; -- bind: 1.007
SELECT price FROM t WHERE id = 1; -- expect: 2.52

-- case: a parameter takes its type from its value
CREATE TABLE t(id INT PRIMARY KEY, s VARCHAR(9), d DATE);
INSERT INTO t VALUES (1,'abcdef',DATE '2024-01-31');
SELECT ?, ? + ?; -- bind: 'a', 1, 2 -- expect: a,3
SELECT SUBSTRING(s FROM ? FOR ?), ABS(?) FROM t; -- bind: 2, 3, -4 -- expect: bcd,4
SELECT id FROM t WHERE id = COALESCE(?, id); -- bind: null -- expect: 1
SELECT id FROM t WHERE id = COALESCE(?, id); -- bind: 2 -- expect: (none)
SELECT id FROM t WHERE (? IS NULL OR id = ?); -- bind: 1, 1 -- expect: 1
SELECT id FROM t WHERE (? IS NULL OR id = ?); -- bind: null, null -- expect: 1
SELECT CASE WHEN id = ? THEN ? ELSE ? END FROM t; -- bind: 1, 7, null -- expect: 7
SELECT CASE ? WHEN 1 THEN 'a' WHEN 2 THEN 'b' END; -- bind: 2 -- expect: b
SELECT d + ? * INTERVAL '1' DAY FROM t; -- bind: 2 -- expect: 2024-02-02
SELECT s || ? FROM t; -- bind: 5 -- expect: abcdef5
SELECT id FROM t WHERE ? = ?; -- bind: 1, 1.0 -- expect: 1
SELECT id FROM t WHERE d < ?; -- bind: '2024-01-31 00:00:01' -- expect: 1
SELECT id FROM t WHERE id < ? ORDER BY id LIMIT ? OFFSET ?; -- bind: 1.5, 1, 0 -- expect: 1
UPDATE t SET s = COALESCE(?, s), id = ? WHERE id < ?; -- bind: null, 2.6, 1.5
INSERT INTO t SELECT ?, UPPER(?), d FROM t; -- bind: 9, 'x'
SELECT id, s FROM t ORDER BY id; -- expect: 3,abcdef;9,X
SELECT id FROM t WHERE nope = ?; -- bind: 1 -- expect: error 42000

-- case: arithmetic and aggregates widen or fail
CREATE TABLE t(i INT, b BIGINT, d DECIMAL(19,2), f DOUBLE);
INSERT INTO t VALUES (-2147483648,9223372036854775807,99999999999999999.99,2.5),(1,9223372036854775807,0.02,0);
SELECT SUM(b), SUM(d) FROM t; -- expect: 18446744073709551614,100000000000000000.01
SELECT AVG(b), AVG(d), AVG(i) FROM t; -- expect: 9223372036854775807.0000000000,50000000000000000.005000000000,-1.0737418235E9
SELECT SUM(b) OVER (), AVG(i) OVER () FROM t LIMIT 1; -- expect: 18446744073709551614,-1.0737418235E9
SELECT DISTINCT SUM(i) FROM t GROUP BY b HAVING SUM(i) < 0 ORDER BY SUM(i); -- expect: -2147483647
SELECT SUM(DISTINCT b), SUM(i) FILTER (WHERE i > 0), VAR_POP(MOD(i, 2)) FROM t; -- expect: 9223372036854775807,1,0.25
SELECT d / 3, d * 100 FROM t WHERE i < 0; -- expect: 33333333333333333.3300000000000,9999999999999999999.00
SELECT -i FROM t; -- expect: error 22003
SELECT ABS(i) FROM t; -- expect: error 22003
SELECT i / -1 FROM t; -- expect: error 22003
SELECT b * 2 FROM t; -- expect: error 22003
SELECT ROUND(b, -1) FROM t; -- expect: error 22003
SELECT 2147483647 + 1; -- expect: error 22003
SELECT 1 / f FROM t; -- expect: error 22012
SELECT CAST(f AS INT), CAST(-f AS BIGINT) FROM t WHERE i < 0; -- expect: 3,-3
SELECT CAST(2147483647.5 AS INT); -- expect: error 22003
SELECT (SELECT i FROM t); -- expect: error 21000

-- case: assignment rounds, and refuses what does not fit afterwards
CREATE TABLE t(i TINYINT, d DECIMAL(3,1), ts TIMESTAMP(0), tm TIME(1), s VARCHAR(30));
INSERT INTO t VALUES (2.5,-0.05,'2024-12-31 23:59:59.5','23:59:59.99',TIMESTAMP '2024-01-01 10:00:00.25');
SELECT * FROM t; -- expect: 3,-0.1,2025-01-01 00:00:00,23:59:59.9,2024-01-01 10:00:00.25
INSERT INTO t(i) VALUES (127.5); -- expect: error 22003
INSERT INTO t(d) VALUES (?); -- bind: 99.96 -- expect: error 22003
INSERT INTO t(d) VALUES (?); -- bind: '1E999999999' -- expect: error 22003
INSERT INTO t(ts) VALUES (?); -- bind: 5 -- expect: error 22018
INSERT INTO t(ts) VALUES ('2024-02-30'); -- expect: error 22007
INSERT INTO t(ts) VALUES (?); -- bind: '2024-13-01' -- expect: error 22007
SELECT DATE '2023-02-29'; -- expect: error 22007
UPDATE t SET i = i * 0.9E0, d = 1 / 1.5;
SELECT i, d FROM t; -- expect: 3,0.7

-- case: everyday SQL
CREATE TABLE t(id INT PRIMARY KEY, s VARCHAR(9));;
INSERT INTO t VALUES (1,'abc'),(2,NULL);;
SELECT id % 2 FROM t WHERE id != 2; /* the end */; -- expect: 1
SELECT LENGTH(s), CONCAT(s, '-', id), SUBSTR(s, 2), SUBSTR(s, 1, 1), LEFT(s, 2), LTRIM(' a') FROM t WHERE id = 1; -- expect: 3,abc-1,bc,a,ab,a
SELECT CONCAT(s, 'x'), IFNULL(s, 'none'), NOW() > TIMESTAMP '2020-01-01 00:00:00' FROM t WHERE id = 2; -- expect: x,none,true
SELECT PI > 3, (SELECT COUNT(*) FROM t); -- expect: true,2
TRUNCATE TABLE t;
SELECT COUNT(*) FROM t; -- expect: 0

-- case: defaults
CREATE TABLE t(id INT, s VARCHAR(3) DEFAULT 'new' NOT NULL, n DECIMAL(3,1) DEFAULT -1 / 4.0, d DATE DEFAULT '2024-01-02', z INT DEFAULT NULL);
INSERT INTO t(id) VALUES (1);
INSERT INTO t VALUES (2,DEFAULT,NULL,DEFAULT,5),(3,'old',DEFAULT,NULL,DEFAULT);
INSERT INTO t(id, s, z) VALUES (?, DEFAULT, ?); -- bind: 4, 6
INSERT INTO t(id) SELECT MAX(id) + 1 FROM t;
SELECT * FROM t ORDER BY id; -- expect: 1,new,-0.3,2024-01-02,null;2,new,null,2024-01-02,5;3,old,-0.3,null,null;4,new,-0.3,2024-01-02,6;5,new,-0.3,2024-01-02,null
UPDATE t SET s = DEFAULT, id = DEFAULT WHERE id = 3;
SELECT s FROM t WHERE id IS NULL; -- expect: new
CREATE TABLE log(id INT, made TIMESTAMP DEFAULT CURRENT_TIMESTAMP NOT NULL, seen TIMESTAMP DEFAULT NOW(), dated DATE DEFAULT CURRENT_DATE);
INSERT INTO log(id) VALUES (1);
SELECT made > '2020-01-01', seen = made, dated = CAST(made AS DATE) FROM log; -- expect: true,true,true
CREATE TABLE bad(s VARCHAR(2) DEFAULT 'long'); -- expect: error 22001
CREATE TABLE bad(n INT DEFAULT 'one'); -- expect: error 22018
CREATE TABLE bad(n INT DEFAULT n + 1); -- expect: error 42000

-- case: identity columns
CREATE TABLE t(id INT GENERATED BY DEFAULT AS IDENTITY PRIMARY KEY, s VARCHAR(3));
INSERT INTO t(s) VALUES ('a'),('b');
INSERT INTO t VALUES (10,'c'),(DEFAULT,'d'),(5,'e');
DELETE FROM t WHERE id = 11;
INSERT INTO t(s) SELECT 'f';
SELECT id FROM t ORDER BY s; -- expect: 1;2;10;5;12
TRUNCATE t;
INSERT INTO t(s) VALUES ('g');
SELECT id FROM t; -- expect: 13
TRUNCATE TABLE t RESTART IDENTITY;
INSERT INTO t DEFAULT VALUES;
SELECT id FROM t; -- expect: 1
CREATE TABLE u(n TINYINT GENERATED ALWAYS AS IDENTITY (START WITH -120 INCREMENT BY -5), s VARCHAR(3));
INSERT INTO u(s) VALUES ('a'),('b');
INSERT INTO u(s) VALUES ('c'); -- expect: error 22003
INSERT INTO u VALUES (1,'c'); -- expect: error 42809
UPDATE u SET n = 1; -- expect: error 42809
SELECT n FROM u; -- expect: -120;-125

-- case: each value of an INSERT's rows is assigned by itself
CREATE TABLE t(id INT, d DATE, b BOOLEAN, s VARCHAR(3));
INSERT INTO t VALUES (1,'2024-01-02','true',5),('2',NULL,NULL,'a'),(2.5,DATE '2020-01-01',FALSE,?); -- bind: 'b'
SELECT * FROM t; -- expect: 1,2024-01-02,true,5;2,null,null,a;3,2020-01-01,false,b
INSERT INTO t(s) VALUES ('a'),(1234); -- expect: error 22001

-- case: a literal that is finer than its column is not cut
CREATE TABLE t(id INT PRIMARY KEY, ts TIMESTAMP, d DATE);
CREATE INDEX t_ts ON t(ts);
INSERT INTO t VALUES (1,'2024-01-01 10:00:00.250','2024-01-01'),(2,TIMESTAMP '2024-01-01 10:00:00.2506',NULL);
SELECT ts FROM t WHERE ts >= TIMESTAMP '2024-01-01 10:00:00.2504'; -- expect: 2024-01-01 10:00:00.251
SELECT id FROM t WHERE '2024-01-01 10:00:00.2506' >= ts; -- expect: 1
SELECT id FROM t WHERE ts BETWEEN '2024-01-01 10:00:00.2501' AND '2024-01-01 10:00:00.2509'; -- expect: (none)
SELECT id FROM t WHERE ts = '2024-01-01 10:00:00.250000'; -- expect: 1
DELETE FROM t WHERE ts = '2024-01-01 10:00:00.2504'; -- expect: error 0A000
SELECT id FROM t WHERE d < '2024-01-01 10:00:00'; -- expect: 1

-- case: NULL tests of rows go field by field
CREATE TABLE t(id INT, a INT, b INT);
INSERT INTO t VALUES (1,1,1),(2,1,NULL),(3,NULL,NULL);
SELECT id FROM t WHERE (a, b) IS NULL; -- expect: 3
SELECT id FROM t WHERE (a, b) IS NOT NULL; -- expect: 1
SELECT id FROM t WHERE (a, b) IS DISTINCT FROM (1, NULL); -- expect: 1;3
SELECT id FROM t WHERE (a, b) IS NOT DISTINCT FROM (?, ?); -- bind: 1, null -- expect: 2

-- case: parameters where Calcite infers no type
CREATE TABLE t(id INT PRIMARY KEY, n INT, c CHAR(3), s VARCHAR(3));
INSERT INTO t VALUES (1,2,'a','b'),(2,3,'b','c');
SELECT id FROM t WHERE ? IN (id, n) ORDER BY id; -- bind: 2 -- expect: 1;2
SELECT id FROM t WHERE ? IN (SELECT n FROM t); -- bind: 2.4 -- expect: (none)
SELECT id FROM t WHERE n > ALL (SELECT ? FROM t); -- bind: 2.6 -- expect: 2
SELECT id FROM t WHERE n IN (SELECT id FROM t UNION SELECT ?); -- bind: 3.4 -- expect: 1
SELECT id FROM t ORDER BY CASE WHEN ? = 1 THEN id ELSE -id END; -- bind: 2 -- expect: 2;1
SELECT id FROM t ORDER BY ABS(n - ?) LIMIT ?; -- bind: 2.6, 1 -- expect: 2
SELECT id FROM t WHERE c IN (SELECT s FROM t); -- expect: 2

-- case: limits of any size
CREATE TABLE t(n INT);
CREATE INDEX t_n ON t(n);
INSERT INTO t VALUES (2),(1);
SELECT n FROM t ORDER BY n LIMIT 4294967297; -- expect: 1;2
SELECT n FROM t ORDER BY n LIMIT ? OFFSET ?; -- bind: 9223372036854775807, 1 -- expect: 2
SELECT n FROM t ORDER BY n LIMIT ?; -- bind: -1 -- expect: error 22003
SELECT n FROM t ORDER BY n LIMIT ?; -- bind: null -- expect: error 22003

-- case: any query's rows are converted for an INSERT
CREATE TABLE t(b BIGINT, s VARCHAR(3), d DECIMAL(3,1));
INSERT INTO t WITH RECURSIVE n(i) AS (VALUES 1 UNION ALL SELECT i + 1 FROM n WHERE i < 2) SELECT i, i, i / 4.0 FROM n;
INSERT INTO t WITH n(i) AS (VALUES 3) SELECT i, 'a', ? FROM n ORDER BY i; -- bind: 0.55
INSERT INTO t SELECT * FROM (VALUES (4, 4, '0.4')) v;
INSERT INTO t (SELECT 5, 'b', 1 UNION SELECT 6, 'cc', 2.25 ORDER BY 1 DESC LIMIT 1);
INSERT INTO t(b) WITH n(i) AS (VALUES 7) SELECT i FROM n UNION ALL SELECT i + 1 FROM n;
SELECT * FROM t ORDER BY b; -- expect: 1,1,0.3;2,2,0.5;3,a,0.6;4,4,0.4;6,cc,2.3;7,null,null;8,null,null

-- case: a keyset with a time between two milliseconds
CREATE TABLE t(id INT PRIMARY KEY, ts TIMESTAMP);
CREATE INDEX t_ts ON t(ts);
INSERT INTO t VALUES (1,'2024-01-01 10:00:00.250'),(2,'2024-01-01 10:00:00.251');
SELECT id FROM t WHERE (ts, id) > (?, ?); -- bind: '2024-01-01 10:00:00.2504', 0 -- expect: 2
SELECT id FROM t WHERE (id, ts, id) <= (?, ?, ?); -- bind: 2, '2024-01-01 10:00:00.2504', 9 -- expect: 1
SELECT id FROM t WHERE (ts, id) <> (?, ?) ORDER BY id; -- bind: '2024-01-01 10:00:00.2504', 1 -- expect: 1;2
SELECT id FROM t WHERE ts = COALESCE(?, ts); -- bind: 2024-01-01T10:00:00.2504 -- expect: (none)
SELECT id FROM t WHERE COALESCE(?, ts) <= ts; -- bind: 2024-01-01T10:00:00.2504 -- expect: 2
DELETE FROM t WHERE ts = CAST(? AS TIMESTAMP) + INTERVAL '0' DAY; -- bind: '2024-01-01 10:00:00.2504' -- expect: error 0A000

-- case: a guarded bound is not worked out for rows that the guard stops
CREATE TABLE digit(n INT NOT NULL);
INSERT INTO digit VALUES (0),(1),(2),(3),(4),(5),(6),(7),(8),(9);
CREATE TABLE item(g INT, n INT, pad INT);
CREATE INDEX item_gn ON item(g, n);
INSERT INTO item SELECT MOD(x,3), x, x FROM (SELECT a.n * 1000 + b.n * 100 + c.n * 10 + d.n + 1 AS x FROM digit a, digit b, digit c, digit d WHERE a.n < 1) g;
CREATE TABLE ask(k INT, txt VARCHAR(9));
INSERT INTO ask VALUES (0,'none'),(2,'5');
SELECT a.txt, i.pad FROM ask a LEFT JOIN item i ON i.n = CASE WHEN a.txt <> 'none' THEN CAST(a.txt AS INT) END ORDER BY a.k; -- expect: none,null;5,5
SELECT i.pad FROM ask a JOIN item i ON i.n = a.k AND i.n < 10 / a.k; -- expect: 2
SELECT i.pad FROM ask a JOIN item i ON i.n = a.k AND i.n <= CAST(a.txt AS INT); -- expect: 2

-- case: the parameters of a list may differ in type
CREATE TABLE t(id INT PRIMARY KEY, d DATE, s VARCHAR(3));
CREATE INDEX t_d ON t(d);
INSERT INTO t VALUES (1,'2024-01-01','02'),(2,'2024-01-02','3');
SELECT id FROM t WHERE d IN (?, ?); -- bind: '2024-01-01 10:00:00', '2024-01-02' -- expect: 2
SELECT id FROM t WHERE d NOT IN (TIMESTAMP '2024-01-01 10:00:00', ?); -- bind: '2024-01-02' -- expect: 1
SELECT id FROM t WHERE s IN (?, ?) ORDER BY id; -- bind: 2, '3' -- expect: 1;2
SELECT id FROM t WHERE s IN (?, ?); -- bind: 2, 5 -- expect: 1

-- case: generated code reads NaN, infinity and negative zero from a parameter
CREATE TABLE t(id INT PRIMARY KEY, d DOUBLE);
INSERT INTO t VALUES (1, 1), (2, 2);
UPDATE t SET d = ? WHERE id = 1; -- bind: -0.0
UPDATE t SET d = ? WHERE id = 2; -- bind: NaN
SELECT d FROM t ORDER BY id; -- expect: -0.0;NaN
SELECT id FROM t WHERE d + 1 < ?; -- bind: Infinity -- expect: 1
SELECT a.id FROM t a JOIN t b ON a.d + b.d < ?; -- bind: Infinity -- expect: 1
