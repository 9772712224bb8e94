-- Kinds of fault that database indexes have shipped with, each on a fresh database.
-- The answers are Calcite's, in which no comparison with NaN by < or > is true.

-- case: text sorts by UTF-16 code unit
CREATE TABLE glyph(id INT, s VARCHAR(8));
CREATE INDEX glyph_s ON glyph(s);
INSERT INTO glyph VALUES (1,U&'\FF21'),(2,'🌲'),(3,'z');
SELECT id FROM glyph ORDER BY s; -- expect: 3;2;1
SELECT id FROM glyph WHERE s BETWEEN '🌲' AND U&'\FF21' ORDER BY id; -- expect: 1;2

-- case: LIKE with ESCAPE
CREATE TABLE promo(id INT, code VARCHAR(12));
CREATE INDEX promo_code ON promo(code);
INSERT INTO promo VALUES (1,'5%off'),(2,'5_off'),(3,'50off'),(4,'5!off');
SELECT id FROM promo WHERE code LIKE '5!%%' ESCAPE '!'; -- expect: 1
SELECT id FROM promo WHERE code LIKE '5!!%' ESCAPE '!'; -- expect: 4
SELECT id FROM promo WHERE code LIKE '5__%' ESCAPE '_'; -- expect: 2
SELECT id FROM promo WHERE code LIKE '5_o%' ORDER BY id; -- expect: 1;2;3;4

-- case: LIKE on a number
CREATE TABLE room(num INT);
CREATE INDEX room_num ON room(num);
INSERT INTO room VALUES (4),(5),(41),(400);
SELECT num FROM room WHERE num LIKE '4%' ORDER BY num; -- expect: 4;41;400

-- case: CHAR padding
CREATE TABLE port(id INT, code CHAR(6));
CREATE INDEX port_code ON port(code);
INSERT INTO port VALUES (1,'OSL'),(2,'OSLO'),(3,'RIX');
SELECT id FROM port WHERE code = 'OSL'; -- expect: 1
SELECT id FROM port WHERE code LIKE 'OSL %'; -- expect: 1
SELECT id FROM port WHERE code LIKE 'OSL%' ORDER BY id; -- expect: 1;2

-- case: long shared prefix and NUL
CREATE TABLE doc(id INT, k VARCHAR(400));
CREATE INDEX doc_k ON doc(k);
INSERT INTO doc VALUES (1,REPEAT('p',300)||'a'),(2,REPEAT('p',300)||'b'),(3,'q'),(4,'q'||CHR(0));
SELECT id FROM doc WHERE k LIKE REPEAT('p',300)||'b%'; -- expect: 2
SELECT id FROM doc WHERE k > 'q'; -- expect: 4

-- case: reverse scan keeps its bound
CREATE TABLE score(pts INT);
CREATE INDEX score_pts ON score(pts);
INSERT INTO score VALUES (10),(20),(20),(30);
SELECT pts FROM score WHERE pts >= 10 ORDER BY pts DESC; -- expect: 30;20;20;10
SELECT pts FROM score WHERE pts BETWEEN 20 AND 30 ORDER BY pts DESC; -- expect: 30;20;20

-- case: IN list in descending order
CREATE TABLE bin(n NUMERIC(5) PRIMARY KEY);
CREATE INDEX bin_n ON bin(n);
INSERT INTO bin VALUES (3),(6),(9);
SELECT n FROM bin WHERE n IN (3,9) ORDER BY n DESC; -- expect: 9;3
SELECT n FROM bin WHERE n = 3 OR n = 6 ORDER BY n DESC; -- expect: 6;3

-- case: MIN and MAX skip NULL
CREATE TABLE bid(lot INT, amt INT);
CREATE INDEX bid_la ON bid(lot, amt);
CREATE INDEX bid_a ON bid(amt DESC NULLS FIRST);
INSERT INTO bid VALUES (2,NULL),(2,40),(2,70),(3,NULL);
SELECT MIN(amt), MAX(amt) FROM bid WHERE lot = 2; -- expect: 40,70
SELECT MIN(amt), MAX(amt) FROM bid; -- expect: 40,70

-- case: upper bound with duplicates
CREATE TABLE visit(id INT, seen TIMESTAMP);
CREATE INDEX visit_seen ON visit(seen);
INSERT INTO visit VALUES (1,'2031-05-05 08:00:00'),(2,'1955-01-01 00:00:00'),(3,'2031-05-05 08:00:00');
SELECT id FROM visit WHERE seen <= TIMESTAMP '1999-01-01 00:00:00'; -- expect: 2

-- case: NaN and infinity
CREATE TABLE probe(n INT, d DOUBLE PRECISION);
CREATE INDEX probe_n ON probe(n);
CREATE INDEX probe_d ON probe(d);
INSERT INTO probe VALUES (5,1.5),(6,CAST('NaN' AS DOUBLE PRECISION)),(7,CAST('Infinity' AS DOUBLE PRECISION));
SELECT n FROM probe WHERE n < CAST('NaN' AS DOUBLE PRECISION) ORDER BY n; -- expect: (none)
SELECT n FROM probe WHERE d > 2 ORDER BY d; -- expect: 7

-- case: fractional bound on an integer column
CREATE TABLE stock(qty INT);
CREATE INDEX stock_qty ON stock(qty DESC);
INSERT INTO stock VALUES (2),(3),(2147483647);
SELECT qty FROM stock WHERE qty = 2.4; -- expect: (none)
SELECT qty FROM stock WHERE qty < 2.4; -- expect: 2
SELECT qty FROM stock WHERE qty > ? ORDER BY qty; -- bind: 2.6 -- expect: 3;2147483647
SELECT COUNT(*) FROM stock WHERE qty < 2147483648; -- expect: 3

-- case: lossy IN subquery
CREATE TABLE seat(n INT);
CREATE TABLE wish(w DOUBLE PRECISION);
CREATE INDEX seat_n ON seat(n);
INSERT INTO seat VALUES (8),(9);
INSERT INTO wish VALUES (8),(7.75);
SELECT n FROM seat WHERE n IN (SELECT w FROM wish); -- expect: 8
SELECT m FROM (SELECT n AS m FROM seat) WHERE m IN (SELECT w FROM wish); -- expect: 8

-- case: local time in a daylight-saving gap
CREATE TABLE alarm(id INT, ts TIMESTAMP);
INSERT INTO alarm VALUES (1,'2024-03-31 01:50:00'),(2,'2024-03-31 02:40:00'),(3,'2024-03-31 03:10:00');
CREATE INDEX alarm_ts ON alarm(ts);
SELECT id FROM alarm WHERE ts = TIMESTAMP '2024-03-31 02:40:00'; -- expect: 2
SELECT id FROM alarm WHERE ts <= TIMESTAMP '2024-03-31 02:45:00' ORDER BY ts; -- expect: 1;2

-- case: NULL beside a value list
CREATE TABLE memo(id INT, pri INT);
CREATE INDEX memo_pri ON memo(pri);
INSERT INTO memo VALUES (1,NULL),(2,5),(3,6);
SELECT id FROM memo WHERE pri IS NULL OR pri = 5 ORDER BY id; -- expect: 1;2
SELECT id FROM memo WHERE pri NOT IN (5,7); -- expect: 3
SELECT id FROM memo WHERE pri NOT IN (5,NULL); -- expect: (none)

-- case: LIMIT above a leftover filter
CREATE TABLE crate(a INT, b INT, c VARCHAR(8));
CREATE INDEX crate_b ON crate(b);
INSERT INTO crate VALUES (30,1,'red'),(20,2,'red'),(10,3,'blue'),(2,4,'blue');
SELECT c FROM (SELECT c, b FROM crate) t WHERE b = 2; -- expect: red
SELECT a FROM crate WHERE b >= 1 AND c LIKE '%lue' ORDER BY b FETCH FIRST 1 ROW ONLY; -- expect: 10
