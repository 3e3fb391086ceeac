// Says when a device has sent nothing for five minutes, and when it is back. The input has lines such as
//   {"device": "pump-1", "at": "2025-03-01T10:00:00Z"}
//   millrace run examples/silent-devices.ts --param input=./heartbeats
import { defineJob, minutes, seconds, valueState } from "millrace";

interface Heartbeat {
  device: string;
  at: string;
}

const SILENCE = minutes(5);

export default defineJob(
  { name: "silent-devices", params: { input: { description: "a folder of heartbeats" } } },
  (ssc, params) => {
    ssc
      .textFileStream(params.input)
      .map((line) => JSON.parse(line) as Heartbeat)
      // Without idleAfter, no timer would fire if all devices went silent together.
      .withEventTime((beat) => beat.at, { name: "heartbeats", maxDelay: seconds(10), idleAfter: seconds(30) })
      .map((beat) => [beat.device, beat])
      .process({
        name: "devices",
        state: { lastSeen: valueState<number>() },
        // In an old file too, the timer then fires between the heartbeats on either side of a silence.
        ordered: true,
        onRecord(device, _beat, { state, time, setTimer, clearTimer }) {
          const lastSeen = state.lastSeen.get() ?? time;
          clearTimer(lastSeen + SILENCE);
          setTimer(time + SILENCE);
          state.lastSeen.set(time);
          return time > lastSeen + SILENCE ? [{ device, backAt: new Date(time) }] : [];
        },
        onTimer: (device, { time }) => [{ device, silentSince: new Date(time - SILENCE) }],
      })
      .foreachRDD((alerts) => alerts.foreach((alert) => console.log(JSON.stringify(alert))));
  },
);
