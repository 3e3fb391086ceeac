import { findPiece, isPieceName } from "@millrace/checkpoint";
import { ownPlatform } from "@millrace/runtime";
import { unary, type ControlHandlers } from "@millrace/runtime/rpc";
import { checkJobName, limits, MillraceError } from "@millrace/shared";
import type { Intake } from "./intake.js";
import type { Leader } from "./leader.js";

type ShippingCalls = Pick<ControlHandlers, "ListPlatforms" | "FindMissingPieces" | "PutPiece" | "InspectJob">;

/** The calls that a client makes before `Submit`, for a job that ships files. */
export function shippingCalls(leader: () => Leader): ShippingCalls {
  const intake = (): Intake => {
    const found = leader().intake;
    if (found) return found;
    throw new MillraceError(
      "refused",
      "This driver takes no files. Submit the job to one that `millrace driver` started.",
    );
  };
  return {
    ListPlatforms: unary(() => ({
      driver: ownPlatform(),
      executors: leader()
        .executors.members.filter(({ draining }) => !draining)
        .map(({ id, platform }) => ({ id, platform })),
    })),
    FindMissingPieces: unary(async ({ job, pieces }) => {
      const [{ cache }, { store }] = [intake(), leader()];
      if (job !== "") checkJobName(job);
      const missing: string[] = [];
      for (const name of checkPieceNames(pieces)) {
        if (await cache.get(name)) continue;
        const stored = job === "" ? undefined : await findPiece(store, job, name);
        if (stored) await cache.put(stored);
        else missing.push(name);
      }
      return { pieces: missing };
    }),
    PutPiece: unary(async ({ data }) => {
      if (data.length > limits.filePieceBytes) throw new MillraceError("usage", "A piece of a file is too large.");
      await intake().cache.put(data);
      return {};
    }),
    InspectJob: unary(async ({ bundle, params, batchIntervalMs }) => ({
      name: await intake().nameOf(bundle, { params, batchIntervalMs: batchIntervalMs || undefined }),
    })),
  };
}

export function checkPieceNames(names: readonly string[]): readonly string[] {
  if (names.every(isPieceName)) return names;
  throw new MillraceError("usage", "The request names a piece of a file by something other than its hash.");
}
