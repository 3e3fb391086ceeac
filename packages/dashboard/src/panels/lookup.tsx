import type { JobView, KeyView } from "@millrace/runtime/views";
import type { VNode } from "preact";
import { useRef, useState } from "preact/hooks";
import { Card, Empty } from "../card.js";
import { formatCount } from "../format.js";
import { ask, Refusal } from "../live/ask.js";

/** A value can have many megabytes, and the browser would be slow to lay all of it out. */
const SHOWN_CHARACTERS = 20_000;

export function Lookup({ view: { name, operators } }: { readonly view: JobView }): VNode {
  const [answer, setAnswer] = useState<KeyView | string>();
  const asked = useRef(0);
  const lookUp = async (form: HTMLFormElement): Promise<void> => {
    const turn = ++asked.current;
    const fields = Object.fromEntries(new FormData(form)) as Record<string, string>;
    const found = await ask("key", { job: name, ...fields }).catch((error: unknown) =>
      error instanceof Refusal ? error.message : "The driver did not answer.",
    );
    if (turn === asked.current) setAnswer(found);
  };
  if (operators.length === 0) {
    return (
      <Card title="Key lookup" area="lookup">
        <Empty title="This job keeps no state by key">
          <code>updateStateByKey</code> and <code>mapWithState</code> do.
        </Empty>
      </Card>
    );
  }
  return (
    <Card
      title="Key lookup"
      area="lookup"
      aside={typeof answer === "object" && `At batch ${formatCount(answer.batch)}`}
    >
      <form
        onSubmit={(event) => {
          event.preventDefault();
          void lookUp(event.currentTarget);
        }}
      >
        <select name="operator" aria-label="Operator">
          {operators.map((operator) => (
            <option key={operator} value={operator}>
              {operator}
            </option>
          ))}
        </select>
        <input name="key" aria-label="Key" placeholder="Key" autocomplete="off" spellcheck={false} />
        <button>Look up</button>
      </form>
      <Answer answer={answer} />
    </Card>
  );
}

function Answer({ answer }: { readonly answer: KeyView | string | undefined }): VNode {
  if (answer === undefined) {
    return (
      <Empty title="Read one key at the last commit">
        Type it as text, or as JSON such as <code>["eu", 7]</code>.
      </Empty>
    );
  }
  if (typeof answer === "string") return <Empty title="The lookup failed">{answer}</Empty>;
  const key = JSON.stringify(answer.key);
  if (!answer.found) {
    return (
      <Empty title="No state for this key">
        <code>{key}</code>
      </Empty>
    );
  }
  const text = JSON.stringify(answer.value, undefined, 2);
  const cut = `${text.slice(0, SHOWN_CHARACTERS)}\n… and more. \`millrace state get\` prints all of it.`;
  return (
    <div class="answer">
      <span>Key</span>
      <code>{key}</code>
      <span>State</span>
      <pre>{text.length > SHOWN_CHARACTERS ? cut : text}</pre>
    </div>
  );
}
