import type { CommandSpec } from "../command.js";
import { Control } from "../control-client.js";
import { clientFlags, type ClientFlags } from "../flags.js";
import { print } from "../terminal.js";

export const command: CommandSpec = {
  examples: ["drain 5f3a9c01"],
  flags: clientFlags,
  action: drain,
};

async function drain(executor: string, flags: ClientFlags): Promise<void> {
  const control = await Control.connect(flags);
  await control.call((client, metadata, done) => client.drain({ executor }, metadata, done));
  await print(`Executor ${executor} has left.\n`);
}
