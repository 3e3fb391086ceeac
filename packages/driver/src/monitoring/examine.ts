import type { Finding } from "@millrace/runtime/rpc";
import { messageOf } from "@millrace/shared";
import type { Store } from "@millrace/store";
import type { Executors } from "../membership/executors.js";

type Verdict = Omit<Finding, "subject">;

/** The part of `millrace doctor` that only the driver can do. */
export async function examineCluster(store: Store, executors: Executors): Promise<Finding[]> {
  const [ofStore, ofExecutors] = await Promise.all([
    store.examine().catch((error: unknown) => [problem(messageOf(error))]),
    examineExecutors(executors),
  ]);
  return [
    ...ofStore.map((verdict) => ({ subject: "store", ...verdict })),
    ...ofExecutors.map((verdict) => ({ subject: "executors", ...verdict })),
  ];
}

const problem = (text: string): Verdict => ({ status: "problem", text });

async function examineExecutors(executors: Executors): Promise<Verdict[]> {
  const { members } = executors;
  if (members.length === 0) return [problem("No executor is connected. Start one with `millrace executor`.")];
  const problems = (await Promise.all(members.map(({ id }) => executors.examine(id)))).flat();
  if (problems.length > 0) return problems.map(problem);
  const reach = members.length === 1 ? "The one executor reaches" : `All ${members.length} reach each other and`;
  return [{ status: "ok", text: `${reach} the store.` }];
}
