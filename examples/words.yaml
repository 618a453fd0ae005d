# bin/mrshare run examples/words.yaml --param in=docs --param out=/tmp/words
jobs:
  - name: words
    jar: target/hadoop-mapreduce-examples.jar
    args: wordcount ${in} ${out}/words
    conf: {mapreduce.job.reduces: 2}
  - name: mean
    jar: target/hadoop-mapreduce-examples.jar
    args: wordmean ${in} ${out}/mean
  - name: median
    jar: target/hadoop-mapreduce-examples.jar
    args: wordmedian ${in} ${out}/median
  - name: long-words
    jar: target/hadoop-mapreduce-examples.jar
    args: [grep, "${out}/words", "${out}/long-words", '[a-z]{12,}']
    after: [words]
