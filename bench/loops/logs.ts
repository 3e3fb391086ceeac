import { parseAccessLog } from "millrace";
import { runLoop } from "./run-loop.js";
import { forEachLine, increase } from "./scan.js";

const sizes = { count: 0, bytes: 0, min: Infinity, max: 0 };
const codes = new Map<number, number>();
const clients = new Map<string, number>();
const endpoints = new Map<string, number>();
let frequentClients = 0;

function analyze(line: string): void {
  const request = parseAccessLog(line);
  if (!request) return;
  sizes.count++;
  sizes.bytes += request.contentSize;
  sizes.min = Math.min(sizes.min, request.contentSize);
  sizes.max = Math.max(sizes.max, request.contentSize);
  increase(codes, request.responseCode, 1);
  increase(endpoints, request.endpoint, 1);
  if (increase(clients, request.ipAddress, 1) === 11) frequentClients++;
}

runLoop(
  (text) => {
    const records = forEachLine(text, analyze);
    const top = [...endpoints].sort((a, b) => b[1] - a[1]).slice(0, 10);
    console.log(`codes ${[...codes].join(" ")}\nendpoints ${top.join(" ")}\nclients ${frequentClients}`);
    return records;
  },
  () => [...codes, ...clients, ...endpoints, ["sizes", [sizes.count, sizes.bytes, sizes.min, sizes.max]]],
);
