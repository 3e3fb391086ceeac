package millrace.bench;

public final class Dense {
  public static void main(String[] args) {
    FedJob.run((lines, partitions) -> Pairs.totals(lines.mapToPair(Pairs::parse), partitions).foreachRDD(rdd -> rdd.count()));
  }
}
