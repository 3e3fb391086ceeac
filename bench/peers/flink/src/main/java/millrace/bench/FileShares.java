package millrace.bench;

import java.io.IOException;
import java.util.Collection;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import org.apache.flink.api.common.eventtime.Watermark;
import org.apache.flink.api.connector.source.Boundedness;
import org.apache.flink.api.connector.source.ReaderOutput;
import org.apache.flink.api.connector.source.SourceReader;
import org.apache.flink.api.connector.source.SourceReaderContext;
import org.apache.flink.api.connector.source.Source;
import org.apache.flink.api.connector.source.SplitEnumerator;
import org.apache.flink.api.connector.source.SplitEnumeratorContext;
import org.apache.flink.api.connector.source.lib.NumberSequenceSource;
import org.apache.flink.api.connector.source.lib.NumberSequenceSource.NumberSequenceSplit;
import org.apache.flink.core.io.InputStatus;
import org.apache.flink.core.io.SimpleVersionedSerializer;

/**
 * Each reader takes its share of every file in turn, and follows it with the file's number as a watermark. Flink's
 * FileSource would hand out whole files in any order. The shares are fixed, and a run is never restored, so the splits
 * and their enumerator, which are those of a sequence of numbers, only satisfy the interface.
 */
final class FileShares implements Source<String, NumberSequenceSplit, Collection<NumberSequenceSplit>> {
  private final NumberSequenceSource splits = new NumberSequenceSource(1, FedJob.PARALLELISM);

  @Override
  public SourceReader<String, NumberSequenceSplit> createReader(SourceReaderContext context) {
    return new Reader(context.getIndexOfSubtask());
  }

  @Override
  public Boundedness getBoundedness() {
    return Boundedness.CONTINUOUS_UNBOUNDED;
  }

  @Override
  public SplitEnumerator<NumberSequenceSplit, Collection<NumberSequenceSplit>> createEnumerator(
      SplitEnumeratorContext<NumberSequenceSplit> context) {
    return splits.createEnumerator(context);
  }

  @Override
  public SplitEnumerator<NumberSequenceSplit, Collection<NumberSequenceSplit>> restoreEnumerator(
      SplitEnumeratorContext<NumberSequenceSplit> context, Collection<NumberSequenceSplit> checkpoint) {
    throw new UnsupportedOperationException("A run that fails does not count.");
  }

  @Override
  public SimpleVersionedSerializer<NumberSequenceSplit> getSplitSerializer() {
    return splits.getSplitSerializer();
  }

  @Override
  public SimpleVersionedSerializer<Collection<NumberSequenceSplit>> getEnumeratorCheckpointSerializer() {
    return splits.getEnumeratorCheckpointSerializer();
  }

  private static final class Reader implements SourceReader<String, NumberSequenceSplit> {
    private static final int LINES_FOR_EACH_POLL = 256;

    private final String[] files = Harness.inputFiles();
    private final int share;
    private int file = 0;
    private Lines lines;

    Reader(int share) {
      this.share = share;
    }

    @Override
    public InputStatus pollNext(ReaderOutput<String> output) throws IOException {
      if (file == files.length) return InputStatus.END_OF_INPUT;
      if (lines == null) {
        if (!isAvailable().isDone()) return InputStatus.NOTHING_AVAILABLE;
        lines = new Lines(files[file], share, FedJob.PARALLELISM);
      }
      for (int count = 0; count < LINES_FOR_EACH_POLL && lines.hasNext(); count++) output.collect(lines.next());
      if (!lines.hasNext()) {
        Progress.read(file, lines.count());
        output.emitWatermark(new Watermark(file++));
        lines = null;
      }
      return InputStatus.MORE_AVAILABLE;
    }

    @Override
    public CompletableFuture<Void> isAvailable() {
      return Progress.turnOf(file);
    }

    @Override
    public List<NumberSequenceSplit> snapshotState(long checkpoint) {
      return List.of();
    }

    @Override
    public void start() {}

    @Override
    public void addSplits(List<NumberSequenceSplit> splits) {}

    @Override
    public void notifyNoMoreSplits() {}

    @Override
    public void close() {}
  }
}
