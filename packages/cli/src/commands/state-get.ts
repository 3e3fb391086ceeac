import { getState, type KeyState } from "@millrace/driver";
import { MillraceError } from "@millrace/shared";
import type { Command } from "commander";
import type { CommandSpec } from "../command.js";
import { Control } from "../control-client.js";
import { jsonFlag } from "../flags.js";
import { checkpointOf, stateFlags, WHERE_STATE_IS, withStore, type StateFlags } from "../state/location.js";
import { print } from "../terminal.js";

export const command: CommandSpec = {
  details:
    "It prints the key's state at the last commit as JSON, and exits with 1 if there is none. " +
    "The key is taken as JSON, in the form that `state export` prints, and if there is no such key, as a string. " +
    WHERE_STATE_IS,
  examples: ["state get word-count counts the", `state get visits by-page '["ada","/home"]' --json`],
  flags: () => [jsonFlag("print the key and the batch too"), ...stateFlags()],
  action: stateGet,
};

async function stateGet(
  job: string,
  operator: string,
  key: string,
  flags: StateFlags,
  command: Command,
): Promise<void> {
  const checkpoint = checkpointOf(flags, command);
  const state = await (checkpoint === undefined
    ? fromDriver(flags, { job, operator, key })
    : withStore(checkpoint, (store) => getState({ store }, job, operator, key)));
  if (flags.json) await print(`${JSON.stringify(state)}\n`);
  else if (state.found) await print(`${JSON.stringify(state.value)}\n`);
  if (state.found) return;
  const [name, shown] = [operator, state.key].map((part) => JSON.stringify(part));
  throw new MillraceError("input", `${name} has no key ${shown} at batch ${state.batch}.`);
}

async function fromDriver(flags: StateFlags, request: Record<"job" | "operator" | "key", string>): Promise<KeyState> {
  const control = await Control.connect(flags);
  const pieces: Buffer[] = [];
  const reply: AsyncIterable<{ json: Buffer }> = control.client.getState(request, control.metadata);
  try {
    for await (const { json } of reply) pieces.push(json);
  } catch (error) {
    throw control.explain(error as Error);
  }
  return JSON.parse(Buffer.concat(pieces).toString()) as KeyState;
}
