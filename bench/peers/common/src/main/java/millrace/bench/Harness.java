package millrace.bench;

import java.io.File;
import java.util.Arrays;

/** What the benchmark gives a peer, as system properties, and how a peer answers. */
final class Harness {
  interface Program {
    void run() throws Exception;
  }

  /** Halts afterwards, since an engine's threads would keep the JVM alive. */
  static void run(Program program) {
    try {
      program.run();
      Runtime.getRuntime().halt(0);
    } catch (Throwable error) {
      error.printStackTrace();
      Runtime.getRuntime().halt(1);
    }
  }

  static String inputFolder() {
    return System.getProperty("bench.input");
  }

  /** One for each batch, in order. */
  static String[] inputFiles() {
    return Arrays.stream(new File(inputFolder()).listFiles()).map(File::getPath).sorted().toArray(String[]::new);
  }

  static String checkpointFolder() {
    return "file://" + System.getProperty("bench.checkpoint");
  }

  static int partitions() {
    return Integer.getInteger("bench.partitions");
  }

  static void batchEnded(long records) {
    System.out.println("batch " + records);
  }
}
