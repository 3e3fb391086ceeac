import { everyKeyThen, seededRandom, zipf } from "./random.js";
import { stateLine, type Workload } from "./workload.js";

const CODES = [...Array.from({ length: 14 }, () => 200), 301, 304, 304, 404, 404, 500];
const SECTIONS = ["products", "articles", "images", "api/orders"];
const CLIENTS_FOR_EACH_ENDPOINT = 10;
const LINES_A_SECOND = 1000;

/** The log analyzer's four statistics, over Apache's common format. `keys` clients and endpoints follow Zipf's law. */
export const logs: Workload = {
  name: "logs",
  program: "logs",
  operators: ["response-codes", "clients", "endpoints"],
  lineMaker({ keys }) {
    const below = seededRandom(4);
    const clients = Array.from({ length: keys }, (_, rank) => ({ key: addressOf(rank), count: 0 }));
    const endpoints = Array.from({ length: Math.ceil(keys / CLIENTS_FOR_EACH_ENDPOINT) }, (_, rank) => ({
      key: `/${SECTIONS[rank % SECTIONS.length]}/${rank}`,
      count: 0,
    }));
    const nextClient = everyKeyThen(keys, below, zipf(keys, below));
    const nextEndpoint = everyKeyThen(endpoints.length, below, zipf(endpoints.length, below));
    const codes = new Map<number, number>();
    const sizes = { count: 0, bytes: 0, min: Infinity, max: 0 };
    let lines = 0;
    let time = "";
    return {
      next(times) {
        if (lines++ % LINES_A_SECOND === 0)
          time = new Date(lines * (1000 / LINES_A_SECOND)).toISOString().slice(11, 19);
        const client = clients[nextClient()]!;
        const endpoint = endpoints[nextEndpoint()]!;
        const code = CODES[below(CODES.length)]!;
        const size = 100 + below(50_000);
        client.count += times;
        endpoint.count += times;
        codes.set(code, (codes.get(code) ?? 0) + times);
        sizes.count += times;
        sizes.bytes += size * times;
        sizes.min = Math.min(sizes.min, size);
        sizes.max = Math.max(sizes.max, size);
        return `${client.key} - - [10/Oct/2025:${time} +0000] "GET ${endpoint.key} HTTP/1.1" ${code} ${size}\n`;
      },
      *state() {
        for (const { key, count } of [...clients, ...endpoints]) yield stateLine(key, count);
        for (const [code, count] of codes) yield stateLine(code, count);
        yield stateLine("sizes", [sizes.count, sizes.bytes, sizes.min, sizes.max]);
      },
    };
  },
};

/** Multiplying by an odd number scatters the ranks over 10.0.0.0/8, and gives no two the same address. */
function addressOf(rank: number): string {
  const bits = Math.imul(rank, 0x9e3779b1);
  return `10.${(bits >>> 16) & 255}.${(bits >>> 8) & 255}.${bits & 255}`;
}
