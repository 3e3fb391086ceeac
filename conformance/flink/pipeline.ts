// Builds a case's streams on Millrace. Pipeline.java does the same on Flink.
import { session, sliding, tumbling, type DStream, type StreamingContext, type TimedStream } from "millrace";
import { Keys, type Key } from "../keys.js";
import { isWindow, type Case, type Input, type WindowStep } from "./cases.js";
import { digest, mix, moments, type Result } from "./functions.js";
import { withTimers } from "./timers.js";

type Stream = TimedStream<[Key, number]>;

interface Outputs {
  readonly results: TimedStream<[Key, Result]>;
  readonly late?: DStream<[Key, number]>;
}

/** A result, such as `0@10,20=7`, or a late record, such as `0!7`. Both start with the place of their key. */
export type Emission = [step: number, text: string];

/** Gives all that the case's windows, joins and `process` steps emit. */
export function buildPipeline(ssc: StreamingContext, each: Case): DStream<Emission> {
  const { origin } = each;
  const keys = new Keys(each.keys);
  const [first, second] = each.inputs.map((input) => read(ssc, input, keys, origin)) as [Stream, Stream];
  const emissions: DStream<Emission>[] = [];
  let stream = first;
  for (const [index, step] of each.steps.entries()) {
    const name = `${each.name.replace("/", "-")}-${index}`;
    const emit = ({ results, late }: Outputs): Stream => {
      emissions.push(
        results.map(([key, { about, value }]) => [index, `${keys.placeOf(key)}@${about.join()}=${value}`]),
      );
      if (late) emissions.push(late.map(([key, value]) => [index, `${keys.placeOf(key)}!${value}`]));
      return results.mapValues(({ value }) => value);
    };
    if (isWindow(step)) stream = emit(window(stream, step, name, origin));
    else if (step.op === "intervalJoin") stream = emit(join(stream, second, { from: step.from, to: step.to, name }));
    else if (step.op === "process") stream = emit({ results: withTimers(stream, name, step.delay, origin) });
    else if (step.op === "union") stream = stream.union(second);
    else stream = stream.map(([key, value]) => [keys.at(keys.placeOf(key) + value), value]);
  }
  return emissions.reduce((a, b) => a.union(b));
}

function read(ssc: StreamingContext, { batches, ...options }: Input, keys: Keys, origin: number): Stream {
  return ssc
    .queueStream(batches)
    .withEventTime(([, time]) => origin + time, options)
    .map(([place, , value]) => [keys.at(place), value]);
}

function window(stream: Stream, step: WindowStep, name: string, origin: number): Outputs {
  const { op, size, slide, offset } = step;
  const specs = {
    tumbling: () => tumbling(size, { offset }),
    sliding: () => sliding(size, slide!, { offset }),
    session: () => session(size),
  };
  const windows = stream.windowBy(specs[op](), { name, allowedLateness: step.lateness });
  const folds = {
    reduce: () => windows.reduce((a, b) => a + b),
    aggregate: () => windows.aggregate(moments),
    count: () => windows.count(),
  };
  const resultOf = ({ start, end, value }: { start: number; end: number; value: number | number[] }): Result => ({
    about: [start - origin, end - origin],
    value: Array.isArray(value) ? digest(value) : value,
  });
  if (step.fold === "collect") {
    const collected = windows.collect();
    return { results: collected.mapValues(resultOf), late: collected.late() };
  }
  const folded = folds[step.fold]();
  return { results: folded.mapValues(resultOf), late: folded.late() };
}

function join(left: Stream, right: Stream, options: { from: number; to: number; name: string }): Outputs {
  const joined = left.intervalJoin(right, options);
  return { results: joined.mapValues((both): Result => ({ about: both, value: mix(...both) })), late: joined.late() };
}
