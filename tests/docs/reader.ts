import { mkdirSync, readdirSync, readFileSync, realpathSync, symlinkSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { setTimeout } from "node:timers/promises";
import { publish } from "../support/fixtures.js";
import { root, Sandbox } from "../support/processes.js";
import { freePort } from "../support/redis-server.js";
import { readPage } from "./markdown.js";
import { findShown, maskOutput, showsAll } from "./output.js";
import { SERVICES, type Service, type Services } from "./services.js";
import { stepsOf, type Command, type Step } from "./steps.js";
import { Terminal } from "./terminal.js";

export interface FollowOptions {
  /** The page's text, if it is not a file. */
  readonly markdown?: string;
  /** Servers that `npm test` cannot start. */
  readonly services?: Services;
  /** How long one step may take. It only keeps a broken page from hanging. */
  readonly limitMs?: number;
}

/** Does all that a page says, in an empty folder, and throws at the first step that goes otherwise than it shows. */
export async function followPage(page: string, options: FollowOptions = {}): Promise<void> {
  const steps = await stepsOf(page, options.markdown ?? readPage(page));
  const reader = new Reader({ ...SERVICES, ...options.services }, options.limitMs ?? 60_000);
  try {
    await reader.prepare();
    for (const step of steps) {
      await reader.take(step).catch((error: Error) => {
        throw new Error(`${page}:${step.line}: ${error.message}`, { cause: error });
      });
    }
  } finally {
    await reader.close();
  }
}

/** What pages call the folder in which their reader starts. */
const HOME = "/home/you";

class Reader {
  private readonly sandbox = new Sandbox();
  private readonly home = join(realpathSync(this.sandbox.folder), "home");
  private folder = this.home;
  private readonly replacements = new Map<string, string>();
  private readonly servers: Service[] = [];
  private readonly shells: Terminal[] = [];
  private readonly terminals = new Map<string, { readonly shell: Terminal; seenUpTo: number }>();

  constructor(
    private readonly services: Services,
    private readonly limitMs: number,
  ) {}

  async prepare(): Promise<void> {
    const { sandbox } = this;
    mkdirSync(this.home);
    // Node looks for packages in the folders above a file, so every page finds the checkout's.
    mkdirSync(sandbox.path("node_modules"));
    symlinkSync(root, sandbox.path("node_modules/millrace"));
    for (const name of readdirSync(join(root, "node_modules")).filter((name) => !/^(\.|millrace$)/.test(name)))
      symlinkSync(join(root, "node_modules", name), sandbox.path("node_modules", name));
    writeFileSync(sandbox.path("package.json"), `{ "type": "module" }`);
    writeFileSync(sandbox.path("exports"), "");

    const [driverPort, dashboardPort] = [String(await freePort()), String(await freePort())];
    this.replacements.set("7177", driverPort).set("7180", dashboardPort);
    Object.assign(sandbox.env, {
      PATH: [join(root, "tests/docs/bin"), join(root, "node_modules/.bin"), process.env["PATH"]].join(":"),
      NO_COLOR: "1",
      DOCS_CHECKOUT: root,
      DOCS_REAL_PATH: process.env["PATH"],
      DOCS_DRIVER: `127.0.0.1:${driverPort}`,
      DOCS_DASHBOARD: `127.0.0.1:${dashboardPort}`,
    });
  }

  async take(step: Step): Promise<void> {
    switch (step.kind) {
      case "file":
        return void publish(join(this.folder, step.path), this.localize(step.text));
      case "command":
        return this.run(step);
      case "start":
        return void this.terminals.set(step.terminal, { shell: this.startShell(step.script), seenUpTo: 0 });
      case "watch":
        return this.watch(step.terminal, step.output);
      case "press":
        return this.terminal(step.terminal).shell.end(step.signal);
      case "needs":
        return this.startService(step.service);
      case "port":
        return void this.replacements.set(step.port, String(await freePort()));
      case "runBy":
        return;
    }
  }

  async close(): Promise<void> {
    await Promise.all(this.shells.map((shell) => shell.end("SIGKILL")));
    await Promise.all(this.servers.map((server) => server.stop()));
    await this.sandbox.close();
  }

  private async run({ script, fails, retry, output }: Command): Promise<void> {
    const giveUpAt = Date.now() + this.limitMs;
    // `cd` and `export` last from one block to the next, as they do for the reader.
    const [folderFile, exportsFile] = [this.sandbox.path("folder"), this.sandbox.path("exports")];
    const remember = `trap 'pwd > "${folderFile}"; export -p | grep -v " PWD=" > "${exportsFile}"' EXIT`;
    for (;;) {
      const shell = this.startShell(`${remember}\n${script}`);
      const code = await Promise.race([shell.exited, setTimeout(this.limitMs, "hung" as const, { ref: false })]);
      if (code === "hung") throw new Error(`The command did not end. It printed:\n${this.outputOf(shell)}`);
      this.folder = readFileSync(folderFile, "utf8").trim();
      const printed = this.outputOf(shell);
      const exitIsRight = (code !== 0) === fails;
      if (exitIsRight && (output === undefined || showsAll(output, maskOutput(printed)))) return;
      if (!retry || Date.now() > giveUpAt) {
        const problem = exitIsRight ? `The page shows:\n${output}\n` : `The command exited with ${code}.`;
        throw new Error(`${problem}\nThe command printed:\n${printed}`);
      }
      await setTimeout(200);
    }
  }

  private async watch(name: string, shown: string): Promise<void> {
    const terminal = this.terminal(name);
    const giveUpAt = Date.now() + this.limitMs;
    for (;;) {
      const printed = this.outputOf(terminal.shell);
      const wholeLines = printed.slice(0, printed.lastIndexOf("\n") + 1);
      const end = findShown(shown, maskOutput(wholeLines), terminal.seenUpTo);
      if (end !== undefined) return void (terminal.seenUpTo = end);
      if (!terminal.shell.running || Date.now() > giveUpAt)
        throw new Error(`The page shows:\n${shown}\n\nThe terminal "${name}" printed:\n${printed}`);
      await setTimeout(50);
    }
  }

  private async startService(name: string): Promise<void> {
    const start = this.services[name];
    if (!start) throw new Error(`There is no service "${name}". Add it to tests/docs/services.ts.`);
    const server = await start();
    this.servers.push(server);
    for (const [shown, real] of Object.entries(server.replace ?? {})) this.replacements.set(shown, real);
    Object.assign(this.sandbox.env, server.env);
  }

  private terminal(name: string): { readonly shell: Terminal; seenUpTo: number } {
    const terminal = this.terminals.get(name);
    if (!terminal) throw new Error(`No command was started in the terminal "${name}".`);
    return terminal;
  }

  private startShell(script: string): Terminal {
    const whole = `source "${this.sandbox.path("exports")}"\n${this.localize(script)}`;
    const shell = new Terminal(whole, { cwd: this.folder, env: this.sandbox.env });
    this.shells.push(shell);
    return shell;
  }

  /** Puts this run's ports in the place of the page's. */
  private localize(text: string): string {
    return [...this.replacements].reduce((result, [shown, real]) => replaceWord(result, shown, real), text);
  }

  /** With the page's ports and folder in the place of this run's. */
  private outputOf(shell: Terminal): string {
    const text = shell.output.replaceAll(this.home, HOME);
    return [...this.replacements].reduce((result, [shown, real]) => replaceWord(result, real, shown), text);
  }
}

function replaceWord(text: string, word: string, replacement: string): string {
  return text.replaceAll(new RegExp(`(?<!\\w)${word.replaceAll(/\W/g, "\\$&")}(?!\\w)`, "g"), () => replacement);
}
