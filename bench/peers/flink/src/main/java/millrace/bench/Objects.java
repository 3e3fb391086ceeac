package millrace.bench;

import org.apache.flink.api.common.typeinfo.PrimitiveArrayTypeInfo;

/** A StatCounter's five numbers are kept as an array, which Flink copies and writes without reflection. */
public final class Objects {
  private static final int COUNT = 0;
  private static final int MEAN = 1;
  private static final int SPREAD = 2;
  private static final int MAX = 3;
  private static final int MIN = 4;

  public static void main(String[] args) {
    var type = PrimitiveArrayTypeInfo.DOUBLE_PRIMITIVE_ARRAY_TYPE_INFO;
    FedJob.run(lines -> End.of(Fold.byKey(Sparse.pairs(lines), type, Objects::add, Objects::toJson)));
  }

  private static double[] add(double[] counter, Long value) {
    if (counter == null) return new double[] {1, value, 0, value, value};
    double distance = value - counter[MEAN];
    counter[MEAN] += distance / ++counter[COUNT];
    counter[SPREAD] += distance * (value - counter[MEAN]);
    counter[MAX] = Math.max(counter[MAX], value);
    counter[MIN] = Math.min(counter[MIN], value);
    return counter;
  }

  private static String toJson(double[] counter) {
    return StateFile.statCounter((long) counter[COUNT], counter[MEAN], counter[SPREAD], counter[MAX], counter[MIN]);
  }
}
