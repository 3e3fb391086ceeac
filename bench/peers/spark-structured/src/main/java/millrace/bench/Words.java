package millrace.bench;

public final class Words {
  public static void main(String[] args) {
    Harness.run(
        () ->
            FedQuery.run(
                lines -> FedQuery.discard(lines.selectExpr("explode(split(value, ' ')) AS word").groupBy("word").count()),
                (file, key, buffer) -> file.write(key.get(0), buffer.get(0))));
  }
}
