package millrace.bench;

import static org.apache.spark.sql.functions.max;
import static org.apache.spark.sql.functions.min;
import static org.apache.spark.sql.functions.var_pop;

import org.apache.spark.sql.Row;

/** The buffer of var_pop is a count, a mean and a sum of squared distances, so the state is a StatCounter's. */
public final class Objects {
  public static void main(String[] args) {
    Harness.run(
        () ->
            FedQuery.run(
                lines -> FedQuery.discard(Sparse.byKey(lines).agg(var_pop("amount"), max("amount"), min("amount"))),
                (file, key, buffer) -> file.write(key.get(0), toJson(buffer))));
  }

  private static String toJson(Row buffer) {
    long count = (long) buffer.getDouble(0);
    return StateFile.statCounter(count, buffer.getDouble(1), buffer.getDouble(2), buffer.getLong(3), buffer.getLong(4));
  }
}
