import { formatBytes, formatDuration } from "@millrace/shared";
import { formatCount, paint } from "./terminal.js";

export interface Reading {
  /** What has been done so far. */
  readonly count: number;
  /** `undefined` if the end is not known, and 0 while there is nothing to show. */
  readonly bytesLeft: number | undefined;
}

type Read<T> = () => T | undefined | Promise<T | undefined>;

const DRAW_MS = 250;
/** Rates are taken over this long, which spans several batches and still follows a change of pace. */
const WINDOW_MS = 10_000;
const CLEAR_LINE = "\r\x1b[2K";

/** Turns readings into a line with the rate and the time left. */
export class Meter {
  private readings: (Reading & { readonly at: number })[] = [];

  /** Without a `unit`, the count is of bytes. */
  constructor(
    private readonly title: string,
    private readonly unit: string | undefined,
  ) {}

  /** Empty while there is nothing to show. */
  line(reading: Reading | undefined, at: number): string {
    const newest = this.readings.at(-1);
    if (!reading || reading.bytesLeft === 0 || reading.count < (newest?.count ?? 0)) this.readings = [];
    if (!reading || reading.bytesLeft === 0) return "";
    // Keep a reading only if the count has changed. A job's figures change once a batch, so including the wait for the
    // next batch would make the rate fall and jump.
    if (reading.count !== this.readings.at(-1)?.count) this.readings.push({ ...reading, at });
    while (this.readings.length > 2 && this.readings[1]!.at < at - WINDOW_MS) this.readings.shift();

    const [first, last] = [this.readings[0]!, this.readings.at(-1)!];
    const { count, bytesLeft } = reading;
    const amount = (value: number): string => (this.unit ? `${formatCount(value)} ${this.unit}` : formatBytes(value));
    const parts = [amount(count)];
    if (last !== first) parts.push(`${amount((1000 * (last.count - first.count)) / (last.at - first.at))}/s`);
    if (bytesLeft !== undefined) {
      const gained = (first.bytesLeft ?? 0) - (last.bytesLeft ?? 0);
      parts.push(`${formatBytes(bytesLeft)} to go`);
      if (gained > 0) parts.push(`${formatDuration(Math.max(1000, (bytesLeft * (last.at - first.at)) / gained))} left`);
      else if (last !== first) parts.push("falling behind");
    }
    return `${this.title}: ${parts.join(", ")}`;
  }
}

/**
 * Shows a progress line at the bottom of the terminal, if standard error is one. Returns a function that removes it.
 */
export function showProgress(title: string, unit: string | undefined, read: Read<Reading>): () => void {
  const { stdout, stderr } = process;
  if (!stderr.isTTY || process.env["TERM"] === "dumb") return () => {};
  const meter = new Meter(title, unit);
  const writeRaw = stderr.write.bind(stderr);
  let [shown, midLine, stopped] = [false, false, false];
  const erase = (): void => {
    if (shown) writeRaw(CLEAR_LINE);
    shown = false;
  };

  // Erase the progress line before any other output. The next drawing puts it back, below that output.
  const restorers = [stdout, stderr]
    .filter((stream) => stream.isTTY)
    .map((stream) => {
      const write = stream.write.bind(stream) as (chunk: string | Uint8Array, ...rest: unknown[]) => boolean;
      stream.write = (chunk: string | Uint8Array, ...rest: unknown[]): boolean => {
        erase();
        if (chunk.length > 0) midLine = chunk.at(-1) !== "\n" && chunk.at(-1) !== 0x0a;
        return write(chunk, ...rest);
      };
      return () => void (stream.write = write);
    });

  const draw = async (): Promise<void> => {
    // A reading that fails is not worth ending the command for.
    const reading = await (async () => read())().catch(() => undefined);
    if (stopped) return;
    const line = meter.line(reading, performance.now()).slice(0, (stderr.columns || 80) - 1);
    if (line === "") erase();
    else if (!midLine) {
      // Leave the cursor at the start of the line, so that output from another process overwrites it.
      writeRaw(`${CLEAR_LINE}${paint("dim", line, stderr)}\r`);
      shown = true;
    }
    timer.refresh();
  };
  const timer = setTimeout(() => void draw(), DRAW_MS).unref();
  process.once("exit", erase);
  return () => {
    stopped = true;
    clearTimeout(timer);
    erase();
    for (const restore of restorers) restore();
  };
}

/** Shows a progress line while a job works through a backlog. `records` is the total that it has read so far. */
export function showBacklog(read: Read<{ readonly lagBytes: number; readonly records: number }>): () => void {
  return showProgress("Catching up", "records", async () => {
    const job = await read();
    return job && { count: job.records, bytesLeft: job.lagBytes };
  });
}
