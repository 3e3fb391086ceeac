import type { ClusterView } from "@millrace/runtime/views";
import type { VNode } from "preact";
import { plural } from "./format.js";
import type { Theme } from "./theme.js";

interface SidebarProps {
  readonly cluster: ClusterView | undefined;
  readonly shown: string | undefined;
  readonly theme: Theme;
  readonly toggleTheme: () => void;
}

export function Sidebar({ cluster, shown, theme, toggleTheme }: SidebarProps): VNode {
  const other = theme === "dark" ? "light" : "dark";
  return (
    <aside class="sidebar">
      <div class="brand">
        <img src="icon.svg" alt="" width={26} height={26} />
        Millrace
        <button onClick={toggleTheme} aria-label={`Use the ${other} theme`} title={`Use the ${other} theme`}>
          <svg viewBox="0 0 16 16" width={16} height={16} aria-hidden="true">
            <circle cx={8} cy={8} r={6.25} fill="none" stroke="currentColor" stroke-width={1.5} />
            <path d="M8 2a6 6 0 0 1 0 12z" fill="currentColor" />
          </svg>
        </button>
      </div>
      {cluster && <Lists cluster={cluster} shown={shown} />}
    </aside>
  );
}

function Lists({ cluster, shown }: { readonly cluster: ClusterView; readonly shown: string | undefined }): VNode {
  return (
    <>
      <nav aria-label="Jobs">
        <h2>Jobs</h2>
        {cluster.jobs.length === 0 && <p class="none">None yet</p>}
        {cluster.jobs.map(({ name, state }) => (
          <a key={name} class="item" href={`#${name}`} title={name} aria-current={name === shown ? "page" : undefined}>
            <i class={`dot ${state}`} />
            <span>{name}</span>
            <small>{state}</small>
          </a>
        ))}
      </nav>
      <section class="members">
        <h2>Executors</h2>
        {cluster.executors.length === 0 && <p class="none">None connected</p>}
        {cluster.executors.map(({ id, address, hostname, pid, draining, shards }) => (
          <div key={id} class="item" title={`${address}, process ${pid} on ${hostname}`}>
            <i class={`dot ${draining ? "waiting" : "running"}`} />
            <code>{id}</code>
            <small>{draining ? "draining" : plural(shards, "shard")}</small>
          </div>
        ))}
      </section>
      <footer>
        <h2>Checkpoint</h2>
        <p>{cluster.store}</p>
      </footer>
    </>
  );
}
