import type { ClusterView, JobView, Sample } from "@millrace/runtime/views";
import { useEffect, useState } from "preact/hooks";
import { ask, Refusal } from "./ask.js";
import { appendOutput, type OutputBlock } from "./output-blocks.js";

export interface LiveJob {
  readonly view: JobView;
  readonly samples: readonly Sample[];
  readonly output: readonly OutputBlock[];
  readonly cursor: string;
}

export interface Live {
  readonly cluster?: ClusterView;
  readonly job?: LiveJob;
  /** Set if the last refresh failed. `refused` means that the driver answered with an error, which is in `message`. */
  readonly trouble?: { readonly refused: boolean; readonly message: string };
}

const POLL_MS = 1000;
const SAMPLES = 900;

/** Fetches the cluster and the chosen job (by default the first) once a second, while the page is visible. */
export function useLive(chosen: string): Live {
  const [live, setLive] = useState<Live>({});
  useEffect(() => {
    let latest = live;
    let timer: ReturnType<typeof setTimeout> | undefined;
    let wanted = true;
    const poll = async (): Promise<void> => {
      if (!document.hidden) latest = await refresh(latest, chosen);
      if (!wanted) return;
      setLive(latest);
      timer = setTimeout(() => void poll(), POLL_MS);
    };
    void poll();
    return () => {
      wanted = false;
      clearTimeout(timer);
    };
  }, [chosen]);
  return live;
}

async function refresh(earlier: Live, chosen: string): Promise<Live> {
  try {
    const cluster = await ask("cluster");
    const shown = earlier.job?.view.name;
    const named = (name: string | undefined): string | undefined => cluster.jobs.find((job) => job.name === name)?.name;
    const name = chosen ? named(chosen) : (named(shown) ?? cluster.jobs[0]?.name);
    if (name === undefined) return { cluster };
    return { cluster, job: await refreshJob(name, name === shown ? earlier.job : undefined) };
  } catch (error) {
    return { ...earlier, trouble: { refused: error instanceof Refusal, message: (error as Error).message } };
  }
}

async function refreshJob(job: string, earlier: LiveJob | undefined): Promise<LiveJob> {
  const [view, recent, log] = await Promise.all([
    ask("job", { job }),
    ask("history", { job, since: String(earlier?.samples.at(-1)?.time ?? 0) }),
    ask("log", { job, cursor: earlier?.cursor ?? "" }),
  ]);
  const kept = earlier?.samples.filter(({ time }) => time < (recent[0]?.time ?? Infinity)) ?? [];
  return {
    view,
    samples: [...kept, ...recent].slice(-SAMPLES),
    output: appendOutput(earlier?.output ?? [], log.entries),
    cursor: log.cursor,
  };
}
