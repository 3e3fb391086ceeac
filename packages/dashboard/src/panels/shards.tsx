import type { ClusterView, ExecutorShare, JobView } from "@millrace/runtime/views";
import type { VNode } from "preact";
import { useLayoutEffect, useRef } from "preact/hooks";
import { Card, Empty } from "../card.js";
import { formatClock, formatMs, formatShort, formatSize, plural } from "../format.js";

const MOVES = 4;
/** A shard that has moved stays marked for this long. */
const MARK_MS = 30_000;
/** With more shards than this, a tile is too small for its number. */
const NUMBERED_SHARDS = 128;
const HIGH_SKEW = 1.5;

export function Shards({ view, cluster }: { readonly view: JobView; readonly cluster: ClusterView }): VNode {
  const { executors, moves, state } = view;
  const shards = executors.flatMap((executor) => executor.shards);
  const fullest = Math.max(1, ...shards.map(({ keys }) => keys));
  const moved = new Set(moves.filter(({ time }) => time > cluster.time - MARK_MS).flatMap((move) => move.shards));
  const isGone = (id: string): boolean => !cluster.executors.some((executor) => executor.id === id);
  const rows = useGliding();
  const skews = shards.length > 0 && (
    <>
      <Skew of="keys" values={executors.map(({ keys }) => keys)} />
      <Skew of="time" values={executors.map(({ busyMs }) => busyMs)} />
    </>
  );
  return (
    <Card title="Shards" area="shards" aside={skews}>
      {executors.length === 0 &&
        (state === "stopped" || state === "failed" ? (
          <Empty title="No executor holds this job">Its state is in the checkpoint until it runs again.</Empty>
        ) : (
          <Empty title="No executor yet">
            Start one with <code>millrace executor</code>, and the shards are placed on it.
          </Empty>
        ))}
      <div ref={rows} class={shards.length > NUMBERED_SHARDS ? "owners dense" : "owners"}>
        {executors.map((executor) => (
          <Owner key={executor.id} {...{ executor, fullest, moved }} />
        ))}
      </div>
      {moves.length > 0 && (
        <ul class="moves">
          {moves.slice(0, MOVES).map(({ time, from, to, shards: list }) => (
            <li title={`Shards ${list.join(", ")}`}>
              <time>{formatClock(time)}</time>
              {plural(list.length, "shard")} moved from <code>{from}</code>
              {isGone(from) && ", which is gone,"} to <code>{to}</code>
            </li>
          ))}
        </ul>
      )}
    </Card>
  );
}

function Skew({ of, values }: { readonly of: string; readonly values: readonly number[] }): VNode | null {
  const total = values.reduce((sum, value) => sum + value, 0);
  if (values.length < 2 || total === 0) return null;
  const skew = (Math.max(...values) * values.length) / total;
  return (
    <span class={skew > HIGH_SKEW ? "skew high" : "skew"} title="The largest executor's share, against the mean">
      Skew in {of} <b>{skew.toFixed(2)}×</b>
    </span>
  );
}

function Owner({ executor, fullest, moved }: { executor: ExecutorShare; fullest: number; moved: Set<number> }): VNode {
  const { id, address, draining, shards, keys, stateBytes, busyMs } = executor;
  return (
    <div class="owner" role="group" aria-label={`Executor ${id}`}>
      <p>
        <code>{id}</code>
        <span>{draining ? "draining" : address}</span>
        <span class="load">
          <b>{formatShort(keys)}</b> keys · <b>{formatSize(stateBytes)}</b> · busy <b>{formatMs(busyMs)}</b>
        </span>
      </p>
      <div class="tiles">
        {shards.length === 0 && <span class="none">No shards here yet</span>}
        {shards.map(({ shard, keys: held }) => (
          <span
            key={shard}
            class={moved.has(shard) ? "tile moved" : "tile"}
            data-shard={shard}
            style={{ "--fill": held / fullest }}
            title={`Shard ${shard}: ${plural(held, "key")}`}
          >
            {shard}
          </span>
        ))}
      </div>
    </div>
  );
}

/** Animates each shard's tile from its position in the previous render, so that a moved shard is seen to move. */
function useGliding(): { current: HTMLDivElement | null } {
  const box = useRef<HTMLDivElement>(null);
  const places = useRef(new Map<string | undefined, readonly [number, number]>());
  useLayoutEffect(() => {
    if (matchMedia("(prefers-reduced-motion)").matches) return;
    const tiles = [...box.current!.querySelectorAll<HTMLElement>(".tile")];
    const before = places.current;
    places.current = new Map(tiles.map((tile) => [tile.dataset["shard"], [tile.offsetLeft, tile.offsetTop]]));
    for (const tile of tiles) {
      const [left, top] = places.current.get(tile.dataset["shard"])!;
      const [oldLeft, oldTop] = before.get(tile.dataset["shard"]) ?? [left, top];
      if (oldLeft === left && oldTop === top) continue;
      tile.animate({ translate: [`${oldLeft - left}px ${oldTop - top}px`, "0 0"] }, { duration: 700, easing: "ease" });
    }
  });
  return box;
}
