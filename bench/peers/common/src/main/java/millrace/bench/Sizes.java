package millrace.bench;

import java.io.Serializable;

/** The log analyzer's statistics of content sizes. */
public final class Sizes implements Serializable {
  public long count = 0;
  public long bytes = 0;
  public long min = Long.MAX_VALUE;
  public long max = 0;

  Sizes add(AccessLog request) {
    return merge(1, request.contentSize, request.contentSize, request.contentSize);
  }

  Sizes merge(Sizes other) {
    return merge(other.count, other.bytes, other.min, other.max);
  }

  Sizes merge(long moreCount, long moreBytes, long otherMin, long otherMax) {
    count += moreCount;
    bytes += moreBytes;
    min = Math.min(min, otherMin);
    max = Math.max(max, otherMax);
    return this;
  }

  @Override
  public String toString() {
    return "[" + count + "," + bytes + "," + min + "," + max + "]";
  }
}
