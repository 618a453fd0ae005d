#!/bin/bash
# Has a built checkout of a release write the files that UpgradeIT opens: make-fixture.sh CHECKOUT ARCHIVE
# The folders, the time zone, the locale and the jobs are part of stored keys, and match UpgradeIT's.
set -euo pipefail
release=$(realpath "$1")
archive=$(realpath "$2")
root=/tmp/mrshare-upgrade
jar=$root/examples.jar
name=-Dmrshare.service.name=released

rm -rf $root
mkdir -p $root/{merged,text,rows}
cp "$release/examples/target/hadoop-mapreduce-examples.jar" $jar
for file in 0 1; do
  awk -v file=$file 'BEGIN { for (i = 0; i < 400; i++) print "the", "w" i * i % 97, "tree" (i + file) % 13 }' >$root/text/file-$file
done
printf '1,one\n2,two\n3,three\n' >$root/rows/rows.csv
cd $root/merged

hadoop=(java -XX:TieredStopAtLevel=1 -XX:+UseSerialGC -Duser.timezone=UTC -Duser.language=en -Duser.country=US
  -Dfile.encoding=UTF-8 -cp "$release/yarn-am/target/lib/*:$release/yarn-am/target/mrshare.jar" org.apache.hadoop.util.RunJar)
site=(-Dmrshare.home=$root/home -Dhadoop.tmp.dir=$root/scratch)
mrshare() { "${hadoop[@]}" "$release/yarn-am/target/mrshare.jar" "$@" "${site[@]}"; }

# The history, the reuse store and the metastore. 'late' fails for want of its input, which leaves a run to resume.
cat >$root/table.sql <<SQL
CREATE TABLE numbers (id int, word string) ROW FORMAT DELIMITED FIELDS TERMINATED BY ',';
LOAD DATA LOCAL INPATH '$root/rows/rows.csv' INTO TABLE numbers;
SQL
cat >$root/batch.json <<JSON
{"jobs": [
  {"name": "words", "jar": "$jar", "args": ["wordcount", "$root/text", "out/words"], "reuse": true},
  {"name": "mean", "jar": "$jar", "args": ["wordmean", "$root/text", "out/mean"], "reuse": true},
  {"name": "median", "jar": "$jar", "args": ["wordmedian", "$root/text", "out/median"], "reuse": true},
  {"name": "grep", "jar": "$jar", "args": ["grep", "$root/text", "out/grep", "the|w9"], "reuse": true},
  {"name": "table", "hive": "$root/table.sql"},
  {"name": "late", "jar": "$jar", "args": ["wordcount", "$root/late", "out/late"]}]}
JSON
mrshare run $root/batch.json --report $root/released-report -Dmrshare.round.wait=5m -Dmrshare.drivers.max=32 || test $? = 1

# The journal: one job has ended, and one waits when the service dies.
submit=("${hadoop[@]}" $jar wordcount -Dmapreduce.framework.name=mrshare $name "${site[@]}")
mrshare start $name --window 1h
"${submit[@]}" -Dmrshare.start.latest=0 $root/rows out/ended
"${submit[@]}" $root/text out/waiting &
client=$!
until grep -rqs out/waiting $root/home/services/released/journal; do sleep 0.2; done
service=$(mrshare status $name --json | sed -n 's/.*"application" *: *"[^0-9]*\([0-9]*\)".*/\1/p')
kill -9 "$service" $client

cd $root
find home -name job.xml -exec sed -i -E \
  's|(submithostname</name><value>)[^<]*|\1localhost|; s|(submithostaddress</name><value>)[^<]*|\1127.0.0.1|' {} +
# The address, the settings and the lock name this machine, and are written anew by each process.
tar czf "$archive" --sort=name --owner=0 --group=0 --numeric-owner --exclude=class-data --exclude='*.log' \
  --exclude=.job.xml.crc --exclude=address --exclude=settings.xml --exclude='run-*.lock' \
  home text merged/out released-report/report.json
