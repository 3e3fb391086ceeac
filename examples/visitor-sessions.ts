// Each visit in an access log: a client's requests, until the log shows a pause of more than half an hour.
//   millrace run examples/visitor-sessions.ts --param input=/var/log/nginx --until-idle --flush
import { defineJob, minutes, parseAccessLog, seconds, session } from "millrace";

export default defineJob(
  {
    name: "visitor-sessions",
    params: {
      input: { description: "an access log, a folder or a glob" },
      gapMinutes: { description: "the longest pause within one visit", default: 30 },
    },
  },
  (ssc, params) => {
    const gap = minutes(params.gapMinutes);
    ssc
      .textFileStream(params.input)
      .map((line) => parseAccessLog(line))
      .filter((request) => request !== undefined)
      // Without idleAfter, the last visits of the evening would stay open until the first request of the morning.
      .withEventTime((request) => request.time, { name: "requests", maxDelay: seconds(60), idleAfter: minutes(1) })
      .map((request) => [request.ipAddress, request.endpoint])
      .windowBy(session(gap), { name: "visits" })
      .collect()
      // A session ends one gap after its last record.
      .map(([client, { start, end, value }]) => ({
        client,
        from: new Date(start),
        to: new Date(end - gap),
        pages: value,
      }))
      .foreachRDD((visits) => visits.foreach((visit) => console.log(JSON.stringify(visit))));
  },
);
