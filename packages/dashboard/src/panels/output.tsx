import type { VNode } from "preact";
import { useLayoutEffect, useRef, useState } from "preact/hooks";
import { Card, Empty } from "../card.js";
import { formatClock } from "../format.js";
import type { OutputBlock } from "../live/output-blocks.js";

// oxlint-disable-next-line no-control-regex -- colours meant for a terminal
const COLOURS = /\u001b\[[\d;]*m/g;

export function Output({ blocks: latest }: { readonly blocks: readonly OutputBlock[] }): VNode {
  const box = useRef<HTMLDivElement>(null);
  // While the reader has scrolled up, new output is held back, so that the text does not move as they read it.
  const [held, setHeld] = useState<readonly OutputBlock[]>();
  const lastTop = useRef(0);
  const blocks = held ?? latest;
  useLayoutEffect(() => {
    if (!held) box.current?.scrollTo(0, box.current.scrollHeight);
  });
  const scrolled = ({ scrollTop, clientHeight, scrollHeight }: HTMLElement): void => {
    if (scrollTop + clientHeight > scrollHeight - 8) setHeld(undefined);
    // Pause only if the reader scrolled up. A resize that rewraps the text also moves the view away from the end.
    else if (scrollTop < lastTop.current) setHeld(blocks);
    lastTop.current = scrollTop;
  };
  return (
    <Card title="Output" area="output" aside={held && <button onClick={() => setHeld(undefined)}>Follow</button>}>
      {blocks.length === 0 ? (
        <Empty title="Nothing written yet">
          What <code>print()</code> and <code>console.log</code> write appears here, from every process.
        </Empty>
      ) : (
        <div class="lines" ref={box} tabIndex={0} onScroll={(event) => scrolled(event.currentTarget)}>
          {blocks.map(({ id, time, batch, executor, stream, text }) => (
            <div key={id} class={stream}>
              <span title={batch > 0 ? `Batch ${batch}` : undefined}>
                {formatClock(time)} {executor || "driver"}
              </span>
              <pre>{text.replace(COLOURS, "").replace(/^\n+/, "").trimEnd()}</pre>
            </div>
          ))}
        </div>
      )}
    </Card>
  );
}
