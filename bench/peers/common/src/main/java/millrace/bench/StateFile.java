package millrace.bench;

import java.io.IOException;
import java.io.Writer;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Arrays;

/** A part of the final state, in the form that `millrace state export` prints. */
final class StateFile implements AutoCloseable {
  private final Writer out;

  StateFile() throws IOException {
    out = Files.newBufferedWriter(Files.createTempFile(Path.of(System.getProperty("bench.state")), "state", ""));
  }

  /** No key in the benchmark needs an escape. */
  void write(Object key, Object json) throws IOException {
    out.write("{\"key\":" + (key instanceof String ? "\"" + key + "\"" : key) + ",\"value\":" + json + "}\n");
  }

  static String statCounter(long count, double mean, double spread, double max, double min) {
    return "{\"$class\":[\"StatCounter\"," + Arrays.toString(new double[] {count, mean, spread, max, min}) + "]}";
  }

  @Override
  public void close() throws IOException {
    out.close();
  }
}
