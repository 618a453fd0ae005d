# bin/mrshare run examples/tpch.yaml --param scale=0.01 --param data=/tmp/tpch
# The build takes the queries under target/ from the generator's jar.
jobs:
  - name: data
    jar: target/mrshare-examples.jar
    args: io.mrshare.examples.TpchData ${scale} ${data}
  - {name: tables, hive: tpch/tables.sql, after: data}
  - {name: q1, hive: target/tpch/q1.sql, after: tables}
  - {name: q2, hive: target/tpch/q2.sql, after: tables}
  - {name: q3, hive: target/tpch/q3.sql, after: tables}
  - {name: q4, hive: target/tpch/q4.sql, after: tables}
  - {name: q5, hive: target/tpch/q5.sql, after: tables}
  - {name: q6, hive: tpch/q6.sql, after: tables}
  - {name: q7, hive: target/tpch/q7.sql, after: tables}
  - {name: q8, hive: target/tpch/q8.sql, after: tables}
  - {name: q9, hive: target/tpch/q9.sql, after: tables}
  - {name: q10, hive: target/tpch/q10.sql, after: tables}
  - {name: q11, hive: target/tpch/q11.sql, after: tables}
  - {name: q12, hive: target/tpch/q12.sql, after: tables}
  - {name: q13, hive: tpch/q13.sql, after: tables}
  - {name: q14, hive: target/tpch/q14.sql, after: tables}
  - {name: q15, hive: target/tpch/q15.sql, after: tables}
  - {name: q16, hive: target/tpch/q16.sql, after: tables}
  - {name: q17, hive: target/tpch/q17.sql, after: tables}
  - {name: q18, hive: target/tpch/q18.sql, after: tables}
  - {name: q19, hive: target/tpch/q19.sql, after: tables}
  - {name: q20, hive: target/tpch/q20.sql, after: tables}
  - {name: q21, hive: target/tpch/q21.sql, after: tables}
  - {name: q22, hive: target/tpch/q22.sql, after: tables}
