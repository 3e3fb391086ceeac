import java.io.Serializable;
import java.util.List;

/** As in cases.ts. Durations count batches. */
public record Case(
    String name, int batches, List<long[][][]> inputs, List<Step> steps, String output, List<Object> keys) {
  public Case {
    if (keys == null) keys = List.of(0L, 1L, 2L, 3L, 4L);
  }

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
