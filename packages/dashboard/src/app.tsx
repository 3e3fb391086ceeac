import type { VNode } from "preact";
import { useEffect, useState } from "preact/hooks";
import { JobPage } from "./job-page.js";
import { useLive, type Live } from "./live/use-live.js";
import { Sidebar } from "./sidebar.js";
import { useTheme } from "./theme.js";
import { Standby, Welcome } from "./welcome.js";

/** Job names contain no character that a URL escapes, so the fragment needs no decoding. */
const chosenJob = (): string => location.hash.slice(1);

export function App(): VNode {
  const [chosen, setChosen] = useState(chosenJob);
  useEffect(() => addEventListener("hashchange", () => setChosen(chosenJob())), []);
  const [theme, toggleTheme] = useTheme();
  const live = useLive(chosen);
  const standby = live.trouble?.message.includes("standby") ?? false;
  const { cluster, job, trouble } = standby ? ({} as Live) : live;
  const name = job?.view.name;
  useEffect(() => void (document.title = name ? `${name} · Millrace` : "Millrace"), [name]);

  return (
    <>
      <Sidebar cluster={cluster} shown={name} theme={theme} toggleTheme={toggleTheme} />
      <main class={trouble && "stale"}>
        {trouble && (
          <p class="banner waiting" role="status">
            <strong>{trouble.refused ? "The driver cannot tell." : "The driver does not answer."}</strong>
            {trouble.refused ? trouble.message : "This is what it last said. The page catches up once it is back."}
          </p>
        )}
        {standby && <Standby />}
        {cluster && job && <JobPage key={name} job={job} cluster={cluster} />}
        {cluster && !job && <Welcome cluster={cluster} missing={chosen} />}
      </main>
    </>
  );
}
