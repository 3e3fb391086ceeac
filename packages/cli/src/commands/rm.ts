import { Control } from "../control-client.js";
import type { ClientFlags } from "../flags.js";
import { print } from "../terminal.js";

export async function rm(name: string, flags: ClientFlags): Promise<void> {
  const control = await Control.connect(flags);
  await control.call((client, metadata, done) => client.removeJob({ name }, metadata, done));
  await print(`Removed "${name}" and its checkpoint.\n`);
}
