import java.io.ByteArrayOutputStream;
import java.io.PrintStream;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.stream.Collectors;
import org.apache.spark.api.java.JavaPairRDD;
import org.apache.spark.api.java.JavaRDD;
import org.apache.spark.streaming.api.java.JavaPairDStream;
import org.apache.spark.util.StatCounter;

/** Turns each batch of a case into a line, as outputs.ts does. Spark runs in this JVM, so tasks see these fields. */
final class Outputs {
  private static final Map<String, List<String>> answers = new ConcurrentHashMap<>();
  private static final ByteArrayOutputStream printed = new ByteArrayOutputStream();
  private static final List<Long> visited = new CopyOnWriteArrayList<>();

  /** Must come before Scala's console is first used. */
  static void capturePrint() {
    System.setOut(new PrintStream(printed, true));
  }

  static List<String> answerOf(Case each) {
    return answers.get(each.name());
  }

  static void attach(Case each, JavaPairDStream<Long, Long> stream) {
    String name = each.name();
    String output = each.output();
    int batches = each.batches();
    answers.put(name, new CopyOnWriteArrayList<>());
    if (output.equals("print")) {
      stream.foreachRDD(rdd -> printed.reset());
      stream.transformToPair(rdd -> Rdds.sorted(rdd, Functions::code, true)).print(3);
    }
    stream.foreachRDD(
        (rdd, time) -> {
          long batch = time.milliseconds() / 1000;
          if (batch <= batches) answers.get(name).add(batch + ":" + describe(output, rdd));
        });
  }

  private static String describe(String output, JavaPairRDD<Long, Long> rdd) {
    visited.clear();
    return switch (output) {
      case "collect" -> list(Functions.ascending(rdd.map(Functions::code).collect()));
      case "foreachPartition" -> {
        rdd.foreachPartition(pairs -> pairs.forEachRemaining(pair -> visited.add(Functions.code(pair))));
        yield list(Functions.ascending(visited));
      }
      case "print" -> printed.toString();
      case "actions" -> actions(rdd.map(Functions::code).sortBy(code -> code, true, 1));
      default -> throw new IllegalArgumentException("There is no output " + output);
    };
  }

  private static String actions(JavaRDD<Long> codes) {
    codes.foreach(code -> visited.add(code));
    List<Object> parts =
        new ArrayList<>(List.of(codes.count(), codes.isEmpty(), list(codes.take(2)), list(codes.top(2))));
    if (!visited.isEmpty()) {
      Comparator<Long> order = Comparator.naturalOrder();
      parts.addAll(List.of(codes.first(), codes.reduce(Long::sum), codes.min(order), codes.max(order)));
    }
    StatCounter[] counters = {new StatCounter(), new StatCounter()};
    for (long code : visited) counters[(int) (code % 2)].merge((double) code);
    parts.add(counters[0].merge(counters[1]));
    return parts.stream().map(String::valueOf).collect(Collectors.joining(" "));
  }

  private static String list(List<Long> numbers) {
    return numbers.stream().map(String::valueOf).collect(Collectors.joining(","));
  }
}
