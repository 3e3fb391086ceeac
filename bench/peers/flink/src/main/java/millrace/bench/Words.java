package millrace.bench;

import org.apache.flink.api.common.typeinfo.Types;
import org.apache.flink.util.Collector;

public final class Words {
  public static void main(String[] args) {
    FedJob.run(lines -> End.of(Combine.counts(lines.flatMap(Words::split, Types.STRING), word -> word, Types.STRING)));
  }

  private static void split(String line, Collector<String> words) {
    for (String word : line.split(" ")) words.collect(word);
  }
}
