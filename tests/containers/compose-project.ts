import { mkdirSync, statSync } from "node:fs";
import { join, relative } from "node:path";
import { setTimeout } from "node:timers/promises";
import { expect, inject } from "vitest";
import { root, until, type TestProcess } from "../support/processes.js";
import { Hosts, type Container } from "./hosts.js";
import { run } from "./programs.js";

/** The services of a file as Compose itself reads, checks and completes them. */
export function loadServices(file = join(root, "docker-compose.yml"), profile = "*"): Record<string, any> {
  const compose = [inject("tools").compose, "--file", file, "--profile", profile] as const;
  // Its output is a Compose file again, in which a dollar sign is doubled.
  return JSON.parse(run(...compose, "config", "--format", "json").replaceAll("$$", "$")).services;
}

export interface Instance extends Container {
  main: TestProcess;
  isHealthy(): Promise<boolean>;
  /** Starts its command again, once `main` has ended. */
  restart(): void;
}

/** Runs docker-compose.yml's services. Commands, environment, mounts, order and health checks all come from the file. */
export class ComposeProject {
  readonly services = loadServices();
  readonly instances: Record<string, Instance[]> = {};
  private readonly hosts = new Hosts();

  /** Where a path of the checkout is for this project. */
  path(path: string): string {
    return join(this.hosts.folder, path);
  }

  /** `docker compose --profile PROFILE up --wait`. */
  async up(profile = ""): Promise<void> {
    for (const name of Object.keys(loadServices(undefined, profile))) await this.ensure(name);
  }

  /** `docker compose up --wait --scale NAME=COUNT`, to a higher count. */
  async scale(name: string, count: number): Promise<void> {
    const service = this.services[name];
    const running = (this.instances[name] ??= []);
    const added = Array.from({ length: count - running.length }, () => this.create(name, service.command));
    running.push(...added);
    if (service.healthcheck) await Promise.all(added.map((instance) => healthy(name, instance)));
  }

  /** `docker compose run cli ARGS`, which must succeed. */
  async cli(...args: string[]): Promise<string> {
    const { code, stdout, stderr } = await this.create("cli", args).main.exited;
    expect(code, stdout + stderr).toBe(0);
    return stdout;
  }

  private async ensure(name: string): Promise<void> {
    if (this.instances[name]) return;
    for (const [other, { condition }] of Object.entries<any>(this.services[name].depends_on ?? {})) {
      await this.ensure(other);
      if (condition === "service_completed_successfully")
        expect(await this.instances[other]![0]!.main.exited).toMatchObject({ code: 0 });
    }
    await this.scale(name, this.services[name].deploy?.replicas ?? 1);
  }

  private create(name: string, command: string[] | null): Instance {
    const service = this.services[name];
    const image = inject("images")[service.build ? "millrace" : (name as "redis" | "postgres")];
    const mounts = service.volumes.map(({ type, source, target, read_only: readOnly }: any) => {
      if (type === "volume") return { source: this.hosts.volume(source, image, target), target, readOnly };
      if (statSync(source, { throwIfNoEntry: false })?.isFile()) return { source, target, readOnly };
      mkdirSync(this.path(relative(root, source)), { recursive: true });
      return { source: this.path(relative(root, source)), target, readOnly };
    });
    const container = this.hosts.add({ name, image, mounts, offline: service.network_mode === "none" });
    const exec = (words: readonly string[]) => container.exec(words, service.environment);
    const start = () => exec([...(service.entrypoint ?? image.entrypoint), ...(command ?? [])]);
    return {
      ...container,
      exec,
      main: start(),
      async isHealthy() {
        const [form, ...words] = service.healthcheck.test;
        return (await exec(form === "CMD-SHELL" ? ["sh", "-c", ...words] : words).exited).code === 0;
      },
      restart() {
        this.main = start();
      },
    };
  }
}

export function healthy(name: string, instance: Instance): Promise<unknown> {
  return until(`${name} is healthy`, async () => {
    if (!instance.main.running) throw new Error(`${name} ended:\n${instance.main.stdout}${instance.main.stderr}`);
    return (await instance.isHealthy()) || setTimeout(300, false);
  });
}
