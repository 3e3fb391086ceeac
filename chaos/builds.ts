import { cpSync, mkdirSync, mkdtempSync, readFileSync, rmSync } from "node:fs";
import { join } from "node:path";
import { build, type Plugin } from "esbuild";
import { root } from "../tests/support/processes.js";

type Edit = readonly [find: string, replacement: string];

/** Safeguards to take out of a build, to show that the checks notice. The product has no switch for either. */
export const sabotages = {
  /** An update of the manifest applies whoever sends it, and whatever it builds on. */
  fencing: [
    ["elseif epoch > tonumber(ARGV[1]) then", "elseif false then"],
    ["elseif revision ~= from then", "elseif false then"],
  ],
  /** An executor keeps what a failed try did to its state. */
  undo: [
    ["this.table.rollback()", "this.table.commit()"],
    // Or a restore might refuse the rank of a key that was never stored, before the run gets to compare the state.
    ["table.rankedIds", "0"],
  ],
} satisfies Record<string, Edit[]>;

export type Sabotage = keyof typeof sabotages;

/** Makes a package of its own from `dist/`, which a rebuild cannot disturb. The caller deletes the folder. */
export async function copyBuild(edits: readonly Edit[] = []): Promise<string> {
  // Here the copy finds the project's dependencies.
  const parent = join(root, "node_modules", ".cache");
  mkdirSync(parent, { recursive: true });
  const folder = mkdtempSync(join(parent, "chaos-"));
  for (const name of ["package.json", "proto", "dist"])
    cpSync(join(root, name), join(folder, name), { recursive: true });
  await build({
    entryPoints: [join(root, "dist", "*.js")],
    outdir: join(folder, "dist"),
    plugins: [editing(edits)],
    logLevel: "silent",
  }).catch((error: unknown) => {
    rmSync(folder, { recursive: true });
    throw error;
  });
  return folder;
}

function editing(edits: readonly Edit[]): Plugin {
  const made = new Map(edits.map(([find]) => [find, 0]));
  return {
    name: "sabotage",
    setup(bundler) {
      bundler.onLoad({ filter: /\.js$/ }, ({ path }) => {
        let contents = readFileSync(path, "utf8");
        for (const [find, replacement] of edits) {
          const parts = contents.split(find);
          made.set(find, made.get(find)! + parts.length - 1);
          contents = parts.join(replacement);
        }
        return { contents };
      });
      bundler.onEnd(() => ({
        errors: [...made]
          .filter(([, count]) => count !== 1)
          .map(([find, count]) => ({ text: `dist/ has "${find}" ${count} times. Update chaos/builds.ts.` })),
      }));
    },
  };
}
