package millrace.bench;

import static org.apache.spark.sql.functions.count;
import static org.apache.spark.sql.functions.max;
import static org.apache.spark.sql.functions.min;
import static org.apache.spark.sql.functions.sum;

import java.io.IOException;
import java.io.Serializable;
import java.util.HashMap;
import org.apache.spark.api.java.function.MapFunction;
import org.apache.spark.api.java.function.VoidFunction2;
import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.Encoders;
import org.apache.spark.sql.Row;
import org.apache.spark.sql.streaming.DataStreamWriter;
import scala.Tuple4;

/** One aggregation holds all four statistics. As four queries, they would each read and parse the input. */
public final class Logs {
  private static final Report report = new Report();

  public static void main(String[] args) {
    Harness.run(
        () -> {
          FedQuery.run(Logs::query, Logs::writeCount);
          try (var file = new StateFile()) {
            file.write("sizes", report.sizes());
          }
        });
  }

  private static DataStreamWriter<Row> query(Dataset<String> lines) {
    var fields = Encoders.tuple(Encoders.INT(), Encoders.STRING(), Encoders.STRING(), Encoders.LONG());
    return lines
        .map((MapFunction<String, Tuple4<Integer, String, String, Long>>) Logs::parse, fields)
        .selectExpr("stack(3, 'c', string(_1), 'e', _2, 'a', _3) AS (kind, key)", "_4 AS size")
        .groupBy("kind", "key")
        .agg(count("*"), sum("size"), min("size"), max("size"))
        .writeStream()
        .foreachBatch((VoidFunction2<Dataset<Row>, Long>) Logs::print);
  }

  private static Tuple4<Integer, String, String, Long> parse(String line) {
    var request = AccessLog.parse(line);
    return new Tuple4<>(request.responseCode, request.endpoint, request.ipAddress, request.contentSize);
  }

  private static void print(Dataset<Row> changes, Long batch) {
    var changed = changes.javaRDD().aggregate(new Report(), Report::add, Report::merge);
    report.merge(changed);
    System.out.println("sizes " + report.sizes() + "\ncodes " + report.codes + "\nendpoints " + report.endpoints);
    System.out.println("clients " + changed.frequentClients);
  }

  private static void writeCount(StateFile file, Row key, Row buffer) throws IOException {
    file.write(key.getString(0).equals("c") ? Integer.valueOf(key.getString(1)) : key.get(1), buffer.get(0));
  }

  /** Made from the rows that changed. */
  private static final class Report implements Serializable {
    final HashMap<String, Sizes> codes = new HashMap<>();
    final TopTen endpoints = new TopTen();
    long frequentClients = 0;

    Report add(Row row) {
      long count = row.getLong(2);
      switch (row.getString(0)) {
        case "c" -> codes.put(row.getString(1), new Sizes().merge(count, row.getLong(3), row.getLong(4), row.getLong(5)));
        case "e" -> endpoints.offer(row.getString(1), count);
        default -> frequentClients += count > 10 ? 1 : 0;
      }
      return this;
    }

    Report merge(Report later) {
      codes.putAll(later.codes);
      endpoints.merge(later.endpoints);
      frequentClients += later.frequentClients;
      return this;
    }

    Sizes sizes() {
      return codes.values().stream().reduce(new Sizes(), Sizes::merge);
    }
  }
}
