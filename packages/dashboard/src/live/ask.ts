import type { LogPage } from "@millrace/runtime/rpc";
import type { ClusterView, JobView, KeyView, Sample } from "@millrace/runtime/views";

interface Answers {
  cluster: ClusterView;
  job: JobView;
  history: Sample[];
  log: LogPage;
  key: KeyView;
}

/** The driver answered with an error. The message is the driver's own. */
export class Refusal extends Error {}

const TIMEOUT_MS = 15_000;

export async function ask<Route extends keyof Answers>(
  route: Route,
  parameters: Record<string, string> = {},
): Promise<Answers[Route]> {
  const query = new URLSearchParams(parameters).toString();
  const response = await fetch(`api/${route}?${query}`, { signal: AbortSignal.timeout(TIMEOUT_MS) });
  // The session has expired. Reloading shows the sign-in page.
  if (response.status === 401) location.reload();
  if (!response.ok) throw new Refusal((await response.text()) || response.statusText);
  return (await response.json()) as Answers[Route];
}
