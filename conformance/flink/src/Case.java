import java.io.Serializable;
import java.util.List;

/** As in cases.ts. */
public record Case(
    String name,
    List<Object> keys,
    long origin,
    List<Input> inputs,
    List<Step> steps,
    boolean flush,
    boolean untranslated) {
  public record Input(long maxDelay, long maxAhead, long[][][] batches) {}

  public record Step(
      String op, long size, long slide, long offset, long lateness, String fold, long from, long to, long delay)
      implements Serializable {}
}
