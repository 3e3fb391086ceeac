package millrace.bench;

import java.util.function.Consumer;
import org.apache.flink.api.common.eventtime.WatermarkStrategy;
import org.apache.flink.api.common.typeinfo.Types;
import org.apache.flink.configuration.Configuration;
import org.apache.flink.streaming.api.datastream.DataStream;
import org.apache.flink.streaming.api.environment.StreamExecutionEnvironment;

/** Runs a pipeline over the files, as fast as it takes them. A system property `flink.NAME` sets the option NAME. */
final class FedJob {
  static final int PARALLELISM = 2;

  static void run(Consumer<DataStream<String>> pipeline) {
    Harness.run(
        () -> {
          var options = new Configuration();
          options.setString("execution.checkpointing.dir", Harness.checkpointFolder());
          for (String name : System.getProperties().stringPropertyNames()) {
            if (name.startsWith("flink.")) options.setString(name.substring("flink.".length()), System.getProperty(name));
          }
          var environment = StreamExecutionEnvironment.createLocalEnvironment(PARALLELISM, options);
          pipeline.accept(environment.fromSource(new FileShares(), WatermarkStrategy.noWatermarks(), "files", Types.STRING));
          environment.execute("bench");
        });
  }
}
