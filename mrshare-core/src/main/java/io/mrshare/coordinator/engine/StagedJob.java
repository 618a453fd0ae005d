package io.mrshare.coordinator.engine;

import java.util.List;
import java.util.Set;
import org.apache.hadoop.fs.Path;
import org.apache.hadoop.mapred.JobConf;
import org.apache.hadoop.mapreduce.JobID;
import org.apache.hadoop.security.Credentials;

/**
 * A job whose staging folder is complete. The engine deletes that folder when the job has ended.
 *
 * @param title what to call it in logs
 * @param localJars where its classes are when it runs embedded
 * @param localLibraries the rest of that class path
 * @param links the names that its cache takes in the working directory
 */
public record StagedJob(
    String title,
    JobID id,
    Path folder,
    JobConf conf,
    Credentials credentials,
    List<String> localJars,
    List<String> localLibraries,
    Set<String> links) {}
