// Requests and server errors in each minute of an access log, by the times in the log, however old it is.
//   millrace run examples/requests-per-minute.ts --param input=/var/log/nginx --until-idle --flush
import { defineJob, minutes, parseAccessLog, seconds, tumbling } from "millrace";

export default defineJob(
  { name: "requests-per-minute", params: { input: { description: "an access log, a folder or a glob" } } },
  (ssc, params) => {
    const perMinute = ssc
      .textFileStream(params.input)
      .map((line) => parseAccessLog(line))
      .filter((request) => request !== undefined)
      // Apache logs the time at which a request began, once it has ended, so a slow request is out of order.
      .withEventTime((request) => request.time, { name: "requests", maxDelay: seconds(60) })
      .map((request) => ["site", { requests: 1, errors: request.responseCode >= 500 ? 1 : 0 }])
      .windowBy(tumbling(minutes(1)), { name: "per-minute" })
      .reduce((a, b) => ({ requests: a.requests + b.requests, errors: a.errors + b.errors }));

    perMinute
      .values()
      .foreachRDD((closed) =>
        closed.foreach(({ start, value }) => console.log(JSON.stringify({ minute: new Date(start), ...value }))),
      );
  },
);
