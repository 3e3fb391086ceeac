package millrace.bench;

import java.io.IOException;
import java.io.RandomAccessFile;
import java.nio.charset.StandardCharsets;
import java.util.Iterator;

/** The lines of one share of a file, cut straight from its bytes, which is faster than either engine's own reader. */
final class Lines implements Iterator<String> {
  private final byte[] bytes;
  private int position = 0;
  private int count = 0;

  Lines(String path, int share, int shares) throws IOException {
    try (var file = new RandomAccessFile(path, "r")) {
      long start = startOf(file, share, shares);
      bytes = new byte[(int) (startOf(file, share + 1, shares) - start)];
      file.seek(start);
      file.readFully(bytes);
    }
  }

  /** How many have been taken. */
  int count() {
    return count;
  }

  @Override
  public boolean hasNext() {
    return position < bytes.length;
  }

  @Override
  public String next() {
    int start = position;
    int end = start;
    while (bytes[end] != '\n') end++;
    position = end + 1;
    count++;
    return new String(bytes, start, end - start, StandardCharsets.UTF_8);
  }

  private static long startOf(RandomAccessFile file, int share, int shares) throws IOException {
    if (share == 0) return 0;
    file.seek(file.length() * share / shares);
    file.readLine();
    return file.getFilePointer();
  }
}
