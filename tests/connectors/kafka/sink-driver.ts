import { onTestFinished } from "vitest";
import { kafkaSink, type KafkaSinkOptions } from "../../../packages/millrace/src/kafka.js";
import { relayOf } from "../../../packages/shared/src/index.js";

/** Plays one driver for a sink. Two of them are two drivers of the same job. */
export function useSinkDriver(options: KafkaSinkOptions) {
  const sink = kafkaSink(options);
  onTestFinished(() => sink.close?.());
  const relay = relayOf(sink)!;
  const warnings: string[] = [];
  /** `afterChunks` runs when the sink has taken all records, and has not committed them. */
  function send(time: number, records: string[], afterChunks?: () => Promise<unknown>): Promise<void> {
    const batch = { id: 0, time, writer: options.topic, directory: "/" };
    async function* chunks() {
      yield* relay.encode(records, { ...batch, partition: 0 });
      await afterChunks?.();
    }
    return relay.send(chunks(), batch, (message) => warnings.push(message));
  }
  return { send, warnings };
}

/** The values in what the peer has read. */
export function valuesOf(lines: readonly string[]): string[] {
  return lines.map((line) => line.split("|")[2]!);
}
