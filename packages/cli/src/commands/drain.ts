import { Control } from "../control-client.js";
import type { ClientFlags } from "../flags.js";
import { print } from "../terminal.js";

export async function drain(executor: string, flags: ClientFlags): Promise<void> {
  const control = await Control.connect(flags);
  await control.call((client, metadata, done) => client.drain({ executor }, metadata, done));
  await print(`Executor ${executor} has left.\n`);
}
