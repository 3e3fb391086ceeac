package millrace.bench;

import org.apache.flink.api.common.typeinfo.TypeInformation;
import org.apache.flink.api.common.typeinfo.Types;
import org.apache.flink.api.java.tuple.Tuple2;
import org.apache.flink.streaming.api.datastream.DataStream;
import org.apache.flink.streaming.api.operators.AbstractStreamOperator;
import org.apache.flink.streaming.api.operators.OneInputStreamOperator;
import org.apache.flink.streaming.api.watermark.Watermark;
import org.apache.flink.streaming.runtime.streamrecord.StreamRecord;

public final class Logs {
  public static void main(String[] args) {
    FedJob.run(
        lines -> {
          DataStream<AccessLog> requests = lines.map(AccessLog::parse, Types.POJO(AccessLog.class));
          End.of(sizes(requests));
          End.of(Combine.counts(requests, request -> request.responseCode, Types.INT));
          End.of(Combine.counts(requests, request -> request.ipAddress, Types.STRING).filter(client -> client.f1 > 10));
          End.of(
              Combine.counts(requests, request -> request.endpoint, Types.STRING)
                  .transform("top", Types.VOID, new PrintTopTen())
                  .setParallelism(1));
        });
  }

  private static DataStream<Tuple2<String, Sizes>> sizes(DataStream<AccessLog> requests) {
    TypeInformation<Sizes> type = Types.POJO(Sizes.class);
    var combine = new Combine<AccessLog, String, Sizes>(request -> "sizes", Sizes::new, Sizes::add);
    return Fold.byKey(
        requests.transform("combine", Types.<Tuple2<String, Sizes>>TUPLE(Types.STRING, type), combine),
        type,
        (total, sizes) -> (total == null ? new Sizes() : total).merge(sizes),
        total -> total);
  }

  private static final class PrintTopTen extends AbstractStreamOperator<Void>
      implements OneInputStreamOperator<Tuple2<String, Long>, Void> {
    private final TopTen top = new TopTen();

    @Override
    public void processElement(StreamRecord<Tuple2<String, Long>> record) {
      top.offer(record.getValue().f0, record.getValue().f1);
    }

    @Override
    public void processWatermark(Watermark mark) throws Exception {
      System.out.println("endpoints " + top);
      super.processWatermark(mark);
    }
  }
}
