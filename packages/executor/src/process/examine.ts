import { existsSync } from "node:fs";
import { isAbsolute } from "node:path";
import {
  callMetadata,
  connectionProblem,
  dial,
  fromStatus,
  services,
  type Peer,
  type Security,
} from "@millrace/runtime/rpc";
import { messageOf } from "@millrace/shared";

const GREET_MS = 4000;

/**
 * For `millrace doctor`: checks that this executor reaches the store and its peers. Returns each problem with its cure.
 */
export async function examine(
  self: string,
  peers: readonly Peer[],
  store: string,
  security: Security,
): Promise<string[]> {
  const others = peers.filter(({ id }) => id !== self);
  const problems = await Promise.all([reachStore(self, store), ...others.map((peer) => greet(self, peer, security))]);
  return problems.filter((problem) => problem !== undefined);
}

async function reachStore(self: string, location: string): Promise<string | undefined> {
  if (isAbsolute(location) && !existsSync(location))
    return `Executor ${self} has no folder ${location}. A folder serves one machine: give the driver a Redis URL.`;
  try {
    const { openStore } = await import("@millrace/store");
    await (await openStore(location)).close();
    return undefined;
  } catch (error) {
    const cure = "It uses the driver's --checkpoint as it is, so give one that every machine can reach.";
    return `Executor ${self} cannot use the store. ${messageOf(error)} ${cure}`;
  }
}

function greet(self: string, { id, address }: Peer, security: Security): Promise<string | undefined> {
  const client = dial(services.Shuffle, address, security);
  const deadline = Date.now() + GREET_MS;
  return new Promise((resolve) => {
    client.greet({ receiver: self, sender: id }, callMetadata(security), { deadline }, (error) => {
      client.close();
      if (!error) return resolve(undefined);
      const problem = fromStatus(error)?.message ?? connectionProblem(error);
      const cure = "Start that one with a --listen and an --advertise that the others can reach, and open the port.";
      resolve(`Executor ${self} cannot reach executor ${id} at ${address}: ${problem}. ${cure}`);
    });
  });
}
