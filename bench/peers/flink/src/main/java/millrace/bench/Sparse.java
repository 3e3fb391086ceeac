package millrace.bench;

import org.apache.flink.api.common.typeinfo.Types;
import org.apache.flink.api.java.tuple.Tuple2;
import org.apache.flink.streaming.api.datastream.DataStream;

public final class Sparse {
  public static void main(String[] args) {
    FedJob.run(
        lines -> End.of(Fold.byKey(pairs(lines), Types.LONG, (sum, value) -> sum == null ? value : sum + value, sum -> sum)));
  }

  static DataStream<Tuple2<String, Long>> pairs(DataStream<String> lines) {
    return lines.map(Sparse::parse, Types.<Tuple2<String, Long>>TUPLE(Types.STRING, Types.LONG));
  }

  private static Tuple2<String, Long> parse(String line) {
    int comma = line.indexOf(',');
    return Tuple2.of(line.substring(0, comma), Long.parseLong(line, comma + 1, line.length(), 10));
  }
}
