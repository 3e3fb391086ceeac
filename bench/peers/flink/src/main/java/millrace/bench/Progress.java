package millrace.bench;

import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.stream.Stream;

/** Flink has no batches, so a file counts as one, which ends when its watermark has reached every end of the job. */
final class Progress {
  /** A reader that ran further ahead of the other would move work into or out of the measured files. */
  private static final int MOST_LEAD = 2;

  private static final List<Batch> batches = Stream.generate(Batch::new).limit(Harness.inputFiles().length).toList();
  private static int ends = 0;

  private static final class Batch {
    final CompletableFuture<Void> read = new CompletableFuture<>();
    int readers = 0;
    int endsReached = 0;
    long records = 0;
  }

  static synchronized void addEnds(int count) {
    ends += count;
  }

  static CompletableFuture<Void> turnOf(int file) {
    return file < MOST_LEAD ? CompletableFuture.completedFuture(null) : batches.get(file - MOST_LEAD).read;
  }

  static synchronized void read(int file, long records) {
    Batch batch = batches.get(file);
    batch.records += records;
    if (++batch.readers == FedJob.PARALLELISM) batch.read.complete(null);
  }

  /** One end of the job has seen all of the files after `before`, up to `watermark`. */
  static synchronized void reached(long before, long watermark) {
    for (long file = before + 1; file <= watermark && file < batches.size(); file++) {
      Batch batch = batches.get((int) file);
      if (++batch.endsReached == ends) Harness.batchEnded(batch.records);
    }
  }
}
