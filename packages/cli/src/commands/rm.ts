import type { CommandSpec } from "../command.js";
import { Control } from "../control-client.js";
import { clientFlags, type ClientFlags } from "../flags.js";
import { print, say } from "../terminal.js";

export const command: CommandSpec = {
  examples: ["rm word-count"],
  flags: clientFlags,
  action: rm,
};

async function rm(name: string, flags: ClientFlags): Promise<void> {
  const control = await Control.connect(flags);
  const { warnings } = await control.call<{ warnings: string[] }>((client, metadata, done) =>
    client.removeJob({ name }, metadata, done),
  );
  await print(`Removed "${name}" and its checkpoint.\n`);
  for (const warning of warnings) say(`Warning: ${warning}`);
}
