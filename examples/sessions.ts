// Gathers each client's requests into a session, and reports the session once the client has gone quiet.
//   millrace run examples/sessions.ts --param input=/var/log/nginx --param timeoutSeconds=60
import { defineJob, parseAccessLog, seconds, type State } from "millrace";

interface Session {
  requests: number;
  bytes: number;
  entry: string;
  exit: string;
}

export default defineJob(
  {
    name: "sessions",
    batchInterval: seconds(1),
    params: {
      input: { description: "an access log, a folder or a glob" },
      timeoutSeconds: { description: "how long a client may be quiet within one session", default: 1800 },
    },
  },
  (ssc, params) => {
    ssc
      .textFileStream(params.input)
      .flatMap((line) => {
        const request = parseAccessLog(line);
        return request ? [[request.ipAddress, { endpoint: request.endpoint, bytes: request.contentSize }]] : [];
      })
      .mapWithState(
        (client, request, state: State<Session>) => {
          // The timeout call has no request. It is the only call that emits anything.
          if (!request) return { client, ...state.get() };
          const { requests = 0, bytes = 0, entry = request.endpoint } = state.getOption() ?? {};
          state.update({ requests: requests + 1, bytes: bytes + request.bytes, entry, exit: request.endpoint });
          return undefined;
        },
        { name: "open-sessions", timeout: seconds(params.timeoutSeconds) },
      )
      .foreachRDD((closed) => closed.foreach((session) => console.log(JSON.stringify(session))));
  },
);
