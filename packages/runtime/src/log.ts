import { createRequire } from "node:module";
import type Pino from "pino";
import type { Logger } from "pino";

export type { Logger };

export const logLevels = ["debug", "info", "warn", "error", "silent"] as const;
export type LogLevel = (typeof logLevels)[number];

/** For the log of a job's thread. */
export interface LogContext {
  /** The batch under way or last run, or 0. Every line carries it. */
  batch(): number;
  /** Hears the message of each warning and error that is logged. */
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
