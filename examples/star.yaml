# bin/mrshare run examples/star.yaml --param tables=/tmp/tpch --param out=/tmp/star
jobs:
  - name: tables
    jar: &jar target/mrshare-examples.jar
    args: io.mrshare.examples.TpchData 0.1 ${tables}
  - name: urgent-brass
    jar: *jar
    args: io.mrshare.examples.StarJoin ${tables} ${out}/urgent-brass orders.status=F part.type=.*BRASS orders.priority=1-URGENT
    after: tables
  - name: green-brass
    jar: *jar
    args: io.mrshare.examples.StarJoin ${tables} ${out}/green-brass orders.status=F part.type=.*BRASS part.name=.*green.*
    after: tables
  - name: urgent-german
    jar: *jar
    args: io.mrshare.examples.StarJoin ${tables} ${out}/urgent-german orders.priority=1-URGENT supplier.nation=7
    after: tables
