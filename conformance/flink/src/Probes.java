import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import org.apache.flink.api.common.eventtime.BoundedOutOfOrdernessWatermarks;
import org.apache.flink.api.common.eventtime.Watermark;
import org.apache.flink.api.common.eventtime.WatermarkGenerator;
import org.apache.flink.api.common.eventtime.WatermarkOutput;
import org.apache.flink.api.common.eventtime.WatermarkOutputMultiplexer;

/** What Flink does where Millrace differs on purpose, and a case cannot show it. */
final class Probes {
  static Map<String, String> run() {
    return new TreeMap<>(Map.of("quiet partition", twoPartitions(false), "idle partitions", twoPartitions(true)));
  }

  /** One partition has reached the time 5 and the other 25. Gives what the source tells the operators after it. */
  private static String twoPartitions(boolean goIdle) {
    Told told = new Told();
    // A source of Flink's combines the watermarks of its partitions with this class.
    WatermarkOutputMultiplexer source = new WatermarkOutputMultiplexer(told);
    List<WatermarkOutput> partitions = new ArrayList<>();
    for (long time : new long[] {5, 25}) {
      source.registerNewOutput("up to " + time);
      WatermarkOutput partition = source.getDeferredOutput("up to " + time);
      WatermarkGenerator<Object> generator = new BoundedOutOfOrdernessWatermarks<>(Duration.ZERO);
      generator.onEvent(null, time, partition);
      generator.onPeriodicEmit(partition);
      partitions.add(partition);
    }
    source.onPeriodicEmit();
    for (WatermarkOutput partition : partitions) {
      if (goIdle) partition.markIdle();
      source.onPeriodicEmit();
    }
    return String.join(" ", told.messages);
  }

  private static final class Told implements WatermarkOutput {
    final List<String> messages = new ArrayList<>();

    @Override
    public void emitWatermark(Watermark watermark) {
      messages.add(String.valueOf(watermark.getTimestamp()));
    }

    @Override
    public void markIdle() {
      messages.add("idle");
    }

    @Override
    public void markActive() {}
  }
}
