// The most requested endpoints of the last few minutes.
//   millrace run examples/trending-endpoints.ts --param input=/var/log/nginx --param windowSeconds=60
import { defineJob, parseAccessLog, seconds } from "millrace";

export default defineJob(
  {
    name: "trending-endpoints",
    batchInterval: seconds(1),
    params: {
      input: { description: "an access log, a folder or a glob" },
      windowSeconds: { description: "how far back to count", default: 300 },
      slideSeconds: { description: "how often to report", default: 5 },
      top: { description: "how many endpoints to show", default: 10 },
    },
  },
  (ssc, params) => {
    ssc
      .textFileStream(params.input)
      .flatMap((line) => {
        const request = parseAccessLog(line);
        return request ? [request.endpoint.split("?")[0]!] : [];
      })
      // Each slide adds the counts that enter the window and subtracts those that leave it.
      .countByValueAndWindow(seconds(params.windowSeconds), seconds(params.slideSeconds))
      .top(params.top, (a, b) => a[1] - b[1])
      .print(params.top);
  },
);
