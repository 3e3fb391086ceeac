package millrace.bench;

import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.RelationalGroupedDataset;

public final class Sparse {
  public static void main(String[] args) {
    Harness.run(
        () ->
            FedQuery.run(
                lines -> FedQuery.discard(byKey(lines).sum("amount")),
                (file, key, buffer) -> file.write(key.get(0), buffer.get(0))));
  }

  static RelationalGroupedDataset byKey(Dataset<String> lines) {
    return lines
        .selectExpr("substring_index(value, ',', 1) AS key", "bigint(substring_index(value, ',', -1)) AS amount")
        .groupBy("key");
  }
}
