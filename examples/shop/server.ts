// The shop's web server. With MILLRACE_DRIVER it sends to a cluster, and without it runs the job itself.
import { createServer, type IncomingMessage } from "node:http";
import type { AddressInfo } from "node:net";
import { start } from "millrace";
import { connect } from "millrace/client";
import pg from "pg";
import definition, { type Order } from "./job.ts";

const { DATABASE_URL: url, MILLRACE_DRIVER: driver, HOST: host = "127.0.0.1", PORT: port = "3000" } = process.env;
if (!url) throw new Error("Set DATABASE_URL to a PostgreSQL database with wal_level = logical.");
const BODY_CHARACTERS = 10_000;

const database = new pg.Pool({ connectionString: url }).on("error", (error) => console.error(error.message));
await database.query(`
  CREATE TABLE IF NOT EXISTS customers (id serial PRIMARY KEY, country text NOT NULL);
  CREATE TABLE IF NOT EXISTS revenue (
    country text, minute timestamptz, orders int NOT NULL, cents bigint NOT NULL, PRIMARY KEY (country, minute))`);

const job = driver ? connect({ driver }).job("shop") : await start(definition, { params: { url } });

class BadRequest extends Error {}

async function bodyOf(request: IncomingMessage): Promise<Record<string, unknown>> {
  let text = "";
  for await (const part of request.setEncoding("utf8")) if (text.length <= BODY_CHARACTERS) text += part as string;
  try {
    return { ...(JSON.parse(text) as object) };
  } catch {
    throw new BadRequest(`Send JSON of up to ${BODY_CHARACTERS} characters.`);
  }
}

async function addCustomer(request: IncomingMessage): Promise<unknown> {
  const { country } = await bodyOf(request);
  if (typeof country !== "string" || !/^[A-Z]{2}$/.test(country)) throw new BadRequest('Send {"country": "NL"}.');
  return (await database.query("INSERT INTO customers (country) VALUES ($1) RETURNING *", [country])).rows[0];
}

async function addOrder(request: IncomingMessage): Promise<unknown> {
  const { id, customerId, cents } = await bodyOf(request);
  const isCount = (value: unknown): value is number =>
    Number.isInteger(value) && Number(value) > 0 && Number(value) < 2 ** 31;
  if (typeof id !== "string" || !/^[\w-]{1,100}$/.test(id) || !isCount(customerId) || !isCount(cents))
    throw new BadRequest('Send {"id": "order-1", "customerId": 1, "cents": 1200}.');
  const { rowCount } = await database.query("SELECT FROM customers WHERE id = $1", [customerId]);
  if (rowCount === 0) throw new BadRequest(`There is no customer ${customerId}. POST one to /customers first.`);
  const order: Order = { customerId, cents, at: Date.now() };
  // With the id, an order that a browser posts twice counts once.
  await job.send("orders", [order], { id });
  return { id };
}

async function readRevenue(): Promise<unknown> {
  const query = "SELECT country, minute, orders, cents::float8 FROM revenue ORDER BY minute DESC, country LIMIT 100";
  return (await database.query(query)).rows;
}

const routes = new Map([
  ["POST /customers", addCustomer],
  ["POST /orders", addOrder],
  ["GET /revenue", readRevenue],
]);

async function answer(request: IncomingMessage): Promise<[status: number, body: unknown]> {
  const route = routes.get(`${request.method} ${request.url}`);
  if (!route) return [404, { error: `Try ${[...routes.keys()].join(", ")}.` }];
  try {
    return [200, await route(request)];
  } catch (error) {
    return [error instanceof BadRequest ? 400 : 503, { error: (error as Error).message }];
  }
}

const server = createServer((request, response) => {
  void answer(request).then(([status, body]) =>
    response.writeHead(status, { "content-type": "application/json" }).end(`${JSON.stringify(body)}\n`),
  );
}).listen(Number(port), host, () =>
  console.log(`The shop is at http://${host}:${(server.address() as AddressInfo).port}`),
);
