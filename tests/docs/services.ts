import { startPostgres } from "../support/postgres-server.js";
import { startRedis } from "../support/redis-server.js";

/** A server that a page takes for granted, and asks for with `<!-- needs NAME -->`. */
export interface Service {
  /** Text in the page's blocks, such as the usual port, and what the test puts in its place. */
  readonly replace?: Readonly<Record<string, string>>;
  readonly env?: NodeJS.ProcessEnv;
  stop(): Promise<void>;
}

export type Services = Readonly<Record<string, () => Promise<Service>>>;

export const SERVICES: Services = {
  async redis() {
    const server = await startRedis(["--appendfsync", "always"]);
    const port = String(server.port);
    return { replace: { 6379: port }, env: { DOCS_REDIS_PORT: port }, stop: () => server.stop() };
  },
  async postgres() {
    const server = await startPostgres();
    const port = String(server.port);
    const env = { DOCS_POSTGRES_PORT: port, DATABASE_URL: server.url };
    return { replace: { 5432: port }, env, stop: () => server.stop() };
  },
};
