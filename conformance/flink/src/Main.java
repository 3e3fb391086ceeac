import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import org.apache.flink.runtime.util.EnvironmentInformation;
import org.apache.flink.shaded.jackson2.com.fasterxml.jackson.databind.ObjectMapper;

/** Runs FOLDER/cases.json on Flink, and writes FOLDER/answers.json. */
public final class Main {
  public static void main(String[] arguments) throws Exception {
    Path folder = Path.of(arguments[0]);
    ObjectMapper json = new ObjectMapper();
    Case[] cases = json.readValue(folder.resolve("cases.json").toFile(), Case[].class);
    int status = 1;
    try {
      List<List<String>> answers = new ArrayList<>();
      for (Case each : cases) {
        answers.add(new Pipeline(each).run());
        if (answers.size() % 200 == 0) System.err.printf("Flink has run %d of %d cases%n", answers.size(), cases.length);
      }
      json.writeValue(
          folder.resolve("answers.json").toFile(),
          Map.of("version", EnvironmentInformation.getVersion(), "probes", Probes.run(), "answers", answers));
      status = 0;
    } catch (Throwable failure) {
      failure.printStackTrace();
    }
    // After a failure, a harness's threads would keep the JVM alive.
    System.exit(status);
  }
}
