-- The eight tables of TPC-H, over the text files in ${data}.

CREATE EXTERNAL TABLE IF NOT EXISTS lineitem (
  l_orderkey bigint, l_partkey bigint, l_suppkey bigint, l_linenumber int,
  l_quantity decimal(12,2), l_extendedprice decimal(12,2), l_discount decimal(12,2), l_tax decimal(12,2),
  l_returnflag string, l_linestatus string, l_shipdate date, l_commitdate date, l_receiptdate date,
  l_shipinstruct string, l_shipmode string, l_comment string)
ROW FORMAT DELIMITED FIELDS TERMINATED BY '|' LOCATION '${data}/lineitem';

CREATE EXTERNAL TABLE IF NOT EXISTS orders (
  o_orderkey bigint, o_custkey bigint, o_orderstatus string, o_totalprice decimal(12,2), o_orderdate date,
  o_orderpriority string, o_clerk string, o_shippriority int, o_comment string)
ROW FORMAT DELIMITED FIELDS TERMINATED BY '|' LOCATION '${data}/orders';

CREATE EXTERNAL TABLE IF NOT EXISTS customer (
  c_custkey bigint, c_name string, c_address string, c_nationkey bigint, c_phone string,
  c_acctbal decimal(12,2), c_mktsegment string, c_comment string)
ROW FORMAT DELIMITED FIELDS TERMINATED BY '|' LOCATION '${data}/customer';

CREATE EXTERNAL TABLE IF NOT EXISTS part (
  p_partkey bigint, p_name string, p_mfgr string, p_brand string, p_type string, p_size int,
  p_container string, p_retailprice decimal(12,2), p_comment string)
ROW FORMAT DELIMITED FIELDS TERMINATED BY '|' LOCATION '${data}/part';

CREATE EXTERNAL TABLE IF NOT EXISTS partsupp (
  ps_partkey bigint, ps_suppkey bigint, ps_availqty int, ps_supplycost decimal(12,2), ps_comment string)
ROW FORMAT DELIMITED FIELDS TERMINATED BY '|' LOCATION '${data}/partsupp';

CREATE EXTERNAL TABLE IF NOT EXISTS supplier (
  s_suppkey bigint, s_name string, s_address string, s_nationkey bigint, s_phone string,
  s_acctbal decimal(12,2), s_comment string)
ROW FORMAT DELIMITED FIELDS TERMINATED BY '|' LOCATION '${data}/supplier';

CREATE EXTERNAL TABLE IF NOT EXISTS nation (n_nationkey bigint, n_name string, n_regionkey bigint, n_comment string)
ROW FORMAT DELIMITED FIELDS TERMINATED BY '|' LOCATION '${data}/nation';

CREATE EXTERNAL TABLE IF NOT EXISTS region (r_regionkey bigint, r_name string, r_comment string)
ROW FORMAT DELIMITED FIELDS TERMINATED BY '|' LOCATION '${data}/region';
