import { createRequire } from "node:module";
import type Pino from "pino";
import type { Logger } from "pino";

export type { Logger };

export const logLevels = ["debug", "info", "warn", "error", "silent"] as const;
export type LogLevel = (typeof logLevels)[number];

/** What the logger of a job's thread needs to know about the job. */
export interface LogContext {
  /** The id of the running or latest batch, or 0 before the first. It is added to every line. */
  batch(): number;
  /** Called with the message of each warning and error that is logged. */
  warned?(message: string): void;
}

/** Logs go to standard error, written at once so that a crash loses none. Standard output belongs to the job. */
export function createLogger(level: LogLevel, bindings: Record<string, string> = {}, context?: LogContext): Logger {
  // Loaded here, because most commands and the thread that inspects a job never log.
  const pino = createRequire(import.meta.url)("pino") as typeof Pino;
  const { destination, levels, stdTimeFunctions } = pino;
  return pino(
    {
      level,
      base: bindings,
      mixin: () => (context?.batch() ? { batch: context.batch() } : {}),
      hooks: {
        logMethod(values, write, severity) {
          if (severity >= levels.values["warn"]!) context?.warned?.(String(values.at(-1)));
          write.apply(this, values);
        },
      },
      timestamp: stdTimeFunctions.isoTime,
      formatters: { level: (label) => ({ level: label }) },
    },
    destination({ fd: 2, sync: true }),
  );
}
