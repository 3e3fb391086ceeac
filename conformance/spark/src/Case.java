import java.io.Serializable;
import java.util.List;

/** As in cases.ts. Durations count batches. */
public record Case(String name, int batches, List<long[][][]> inputs, List<Step> steps, String output) {
  public record Step(
      String op,
      int from,
      int other,
      int n,
      boolean onRDD,
      int window,
      Integer slide,
      Integer timeout,
      boolean lazyTimeouts,
      long[][] initial)
      implements Serializable {}
}
