import { existsSync } from "node:fs";
import { limits, MillraceError, preview } from "@millrace/shared";
import { openStore, type Store } from "@millrace/store";
import type { Command, Option } from "commander";
import { checkpointFlag, clientFlags, DEFAULT_CHECKPOINT, type ClientFlags } from "../flags.js";
import { say } from "../terminal.js";

export interface StateFlags extends ClientFlags {
  readonly checkpoint?: string;
}

export const stateFlags = (): Option[] => [checkpointFlag(), ...clientFlags()];

export const WHERE_STATE_IS =
  "It goes through the driver, or with --checkpoint straight to the store, with no cluster. " +
  `Given neither, it uses ${DEFAULT_CHECKPOINT} if that folder exists.`;

/**
 * The store to open, or `undefined` to go through the driver. A flag wins over an environment variable. If neither is
 * given, the folder that `millrace run` left here is used if it exists, and otherwise the default driver.
 */
export function checkpointOf(flags: StateFlags, command: Command): string | undefined {
  const driverSource = command.getOptionValueSource("driver");
  if (driverSource === "cli" && command.getOptionValueSource("checkpoint") !== "cli") return undefined;
  if (flags.checkpoint !== undefined || driverSource !== "default" || !existsSync(DEFAULT_CHECKPOINT))
    return flags.checkpoint;
  say(`Using ${DEFAULT_CHECKPOINT}. To ask a driver instead, give --driver.`);
  return DEFAULT_CHECKPOINT;
}

export async function withStore<T>(location: string, work: (store: Store) => Promise<T>): Promise<T> {
  const store = await openStore(location);
  return work(store).finally(() => store.close());
}

/** An empty name, as from a shell variable that is not set, must not be taken for the whole job. */
export function checkOperator(name: string | undefined): void {
  if (name === undefined || (name !== "" && name.length <= limits.nameLength)) return;
  throw new MillraceError(
    "usage",
    `An operator's name has 1 to ${limits.nameLength} characters, and ${preview(name)} has not.`,
  );
}
