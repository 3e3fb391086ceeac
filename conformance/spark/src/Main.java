import com.fasterxml.jackson.databind.ObjectMapper;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import org.apache.hadoop.fs.RawLocalFileSystem;
import org.apache.hadoop.fs.permission.FsPermission;
import org.apache.spark.SparkConf;
import org.apache.spark.api.java.JavaSparkContext;

/** Runs FOLDER/cases.json on Spark, and writes FOLDER/answers.json. */
public final class Main {
  /** Starting and stopping a streaming context costs more than most cases do. */
  private static final int CASES_PER_CONTEXT = 20;

  public static void main(String[] arguments) throws Exception {
    Outputs.capturePrint();
    Path folder = Path.of(arguments[0]);
    ObjectMapper json = new ObjectMapper();
    List<Case> cases = List.of(json.readValue(folder.resolve("cases.json").toFile(), Case[].class));
    int status = 1;
    try (JavaSparkContext spark = new JavaSparkContext(settings(folder))) {
      spark.setLogLevel("OFF");
      Map<String, String> probes = Probes.run(spark, folder);
      List<List<String>> answers = new ArrayList<>();
      for (int from = 0; from < cases.size(); from += CASES_PER_CONTEXT) {
        List<Case> group = cases.subList(from, Math.min(cases.size(), from + CASES_PER_CONTEXT));
        answers.addAll(run(spark, group, Files.createTempDirectory(folder, "checkpoint")));
        System.err.printf("Spark has run %d of %d cases%n", answers.size(), cases.size());
      }
      json.writeValue(
          folder.resolve("answers.json").toFile(),
          Map.of("version", spark.version(), "probes", probes, "answers", answers));
      status = 0;
    } catch (Throwable failure) {
      failure.printStackTrace();
    }
    // After a failure, Spark's threads would keep the JVM alive.
    System.exit(status);
  }

  private static List<List<String>> run(JavaSparkContext spark, List<Case> cases, Path checkpoint) throws Exception {
    ManualRun run = new ManualRun(spark);
    run.context.checkpoint(checkpoint.toString());
    for (Case each : cases) Outputs.attach(each, Streams.build(run.context, each));
    run.finish(cases.stream().mapToInt(Case::batches).max().orElseThrow());
    return cases.stream().map(Outputs::answerOf).toList();
  }

  private static SparkConf settings(Path folder) {
    return new SparkConf()
        .setMaster("local[1]")
        .setAppName("conformance")
        .set("spark.streaming.clock", "org.apache.spark.util.ManualClock")
        .set("spark.driver.host", "127.0.0.1")
        .set("spark.driver.bindAddress", "127.0.0.1")
        .set("spark.ui.enabled", "false")
        .set("spark.local.dir", folder.toString())
        // The rest only saves time on tiny batches.
        .set("spark.broadcast.compress", "false")
        .set("spark.shuffle.compress", "false")
        .set("spark.hadoop.fs.file.impl", PlainFiles.class.getName());
  }

  /** Without its native library, Hadoop starts a chmod process for every file of a checkpoint. */
  public static final class PlainFiles extends org.apache.hadoop.fs.LocalFileSystem {
    public PlainFiles() {
      super(
          new RawLocalFileSystem() {
            @Override
            public void setPermission(org.apache.hadoop.fs.Path path, FsPermission permission) {}
          });
    }
  }
}
