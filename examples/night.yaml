# bin/mrshare run examples/night.yaml --param logs=/tmp/logs --param out=/tmp/reports
params:
  date: ${yesterday}
  week: ${logs}/${date-6d..date}
deadline: 06:00
jobs:
  - name: words
    jar: &jar target/hadoop-mapreduce-examples.jar
    args: wordcount ${week} ${out}/${date}/words
    reuse: true
    retries: 1
    timeout: 2h
  - name: mean
    jar: *jar
    args: wordmean ${week} ${out}/${date}/mean
    reuse: true
  - name: long-words
    jar: *jar
    args: [grep, "${out}/${date}/words", "${out}/${date}/long-words", '[a-z]{12,}']
    after: words
