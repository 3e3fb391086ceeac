import { Connection, isCluster, parseRedisUrl } from "@millrace/redis";
import type { Finding } from "@millrace/runtime/rpc";
import { messageOf } from "@millrace/shared";
import type { Store } from "@millrace/store";
import type { Executors } from "../membership/executors.js";

type Verdict = Omit<Finding, "subject">;

/** The part of `millrace doctor` that only the driver can do. */
export async function examineCluster(store: Store, executors: Executors): Promise<Finding[]> {
  const [ofStore, ofExecutors] = await Promise.all([
    examineStore(store).catch((error: unknown) => [problem(messageOf(error))]),
    examineExecutors(executors),
  ]);
  return [
    ...ofStore.map((verdict) => ({ subject: "store", ...verdict })),
    ...ofExecutors.map((verdict) => ({ subject: "executors", ...verdict })),
  ];
}

const problem = (text: string): Verdict => ({ status: "problem", text });

async function examineStore(store: Store): Promise<Verdict[]> {
  await store.listJobs();
  if (!/^rediss?(\+\w+)?:/i.test(store.location))
    return [{ status: "ok", text: `The folder ${store.description} can be read. It serves one machine.` }];
  const problems = (await store.warnings()).map(problem);
  if (problems.length > 0) return problems;

  const where = `Redis at ${store.description}`;
  const lax = (await syncPolicies(store.location)).filter((policy) => policy !== "always");
  if (lax.length === 0) return [{ status: "ok", text: `${where} has each commit on disk, and evicts none.` }];
  const text = lax[0]
    ? `${where} has appendfsync ${lax[0]}, so a power cut can lose the latest commits. Set appendfsync to always.`
    : `${where} keeps an append-only file, but does not show when it syncs it. Check that appendfsync is always.`;
  return [{ status: "warning", text }];
}

/** Of each master. Only CONFIG tells, which a hosted Redis or an ACL may not allow. */
async function syncPolicies(location: string): Promise<(string | undefined)[]> {
  const connection = new Connection<undefined>(parseRedisUrl(location), () => undefined);
  const policies = connection.request(undefined, (client) => {
    const masters = isCluster(client) ? client.nodes("master") : [client];
    const ask = async (node: (typeof masters)[number]): Promise<string | undefined> =>
      ((await node.config("GET", "appendfsync").catch(() => [])) as string[])[1];
    return Promise.all(masters.map(ask));
  });
  return policies.finally(() => connection.close());
}

async function examineExecutors(executors: Executors): Promise<Verdict[]> {
  const { members } = executors;
  if (members.length === 0) return [problem("No executor is connected. Start one with `millrace executor`.")];
  const problems = (await Promise.all(members.map(({ id }) => executors.examine(id)))).flat();
  if (problems.length > 0) return problems.map(problem);
  const reach = members.length === 1 ? "The one executor reaches" : `All ${members.length} reach each other and`;
  return [{ status: "ok", text: `${reach} the store.` }];
}
