import { randomBytes } from "node:crypto";
import { DEFAULT_PARTITIONS, type CommitRecord } from "@millrace/checkpoint";
import { ValueCodec } from "@millrace/codec";
import { paneStorages, staticNodes, type Dispatch, type Graph, type Node } from "@millrace/shared";
import { BatchTimes } from "../../planner/batch-times.js";
import { JobWatermarks } from "../event-time/job-watermarks.js";
import { movedWriters } from "../manifest-fields.js";
import type { ManifestWriter } from "../manifest-writer.js";
import { JobSources } from "../sources/job-sources.js";
import { Variables } from "../variables.js";
import { Windows } from "../windows.js";

/** What every step of every batch works with. It is made once, when a run of the job starts. */
export interface BatchContext {
  readonly graph: Graph;
  readonly nodes: readonly Node[];
  readonly manifest: ManifestWriter;
  /** How many shards the job's state has. */
  readonly shards: number;
  /** A random name by which sinks tell this job from an earlier, deleted job of the same name. */
  readonly identity: string;
  readonly writers: Dispatch["writers"];
  readonly codec: ValueCodec;
  readonly batchTimes: BatchTimes;
  readonly sources: JobSources;
  readonly variables: Variables;
  readonly windows: Windows;
  readonly watermarks: JobWatermarks;
}

export function createBatchContext(graph: Graph, manifest: ManifestWriter, startedAt: number): BatchContext {
  const nodes = staticNodes(graph);
  const codec = new ValueCodec(graph.classes);
  return {
    graph,
    nodes,
    manifest,
    shards: manifest.commit?.partitions ?? graph.partitions ?? DEFAULT_PARTITIONS,
    identity: manifest.fields.get("identity") ?? randomBytes(8).toString("hex"),
    writers: movedWriters(manifest.fields),
    codec,
    batchTimes: new BatchTimes(graph, nodes, startedAt),
    sources: new JobSources(manifest, graph.batchIntervalMs, graph.onRecordError === "skip"),
    variables: new Variables(graph.variables, codec, manifest.fields),
    watermarks: new JobWatermarks(nodes, manifest.fields, graph.batchIntervalMs),
    windows: new Windows(paneStorages(nodes), manifest),
  };
}

/** The last committed batch. Importing state into a new job makes a commit too, but that one is no batch. */
export function lastBatchOf({ manifest }: BatchContext): CommitRecord | undefined {
  return manifest.commit?.batch ? manifest.commit : undefined;
}
