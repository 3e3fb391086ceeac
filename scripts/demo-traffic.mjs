// Made-up access logs, the same every time. The clients' addresses are those reserved for documentation (RFC 5737).

const NETWORKS = ["192.0.2", "198.51.100", "203.0.113"];
const CLIENTS = 300;
const PAGES = ["/", "/app.js", "/style.css", "/search", "/login", "/cart", "/checkout", "/help", "/about"];
const ENDPOINTS = [...PAGES, ...Array.from({ length: 20 }, (_, index) => `/products/${index + 1}`)];
const CODES = [...Array(16).fill(200), 304, 304, 404, 302, 500];
const BROKEN = ['203.0.113.9 - - [01/Mar/2024:12:00:00 +0000] "GET /sea', "-- log rotated --"];

/** Gives the text of each log. Every other one has a broken line too. */
export function demoTraffic(logs, requestsPerLog) {
  let state = 1;
  const random = () => (state = (state * 48271) % 2147483647) / 2147483647;
  // Cubing favours the first few, as real traffic does.
  const popular = (count) => Math.floor(random() ** 3 * count);

  const request = (second) => {
    const client = popular(CLIENTS);
    const address = `${NETWORKS[client % NETWORKS.length]}.${Math.floor(client / NETWORKS.length) + 1}`;
    const time = `01/Mar/2024:${new Date(second * 1000).toISOString().slice(11, 19)} +0000`;
    const code = CODES[Math.floor(random() * CODES.length)];
    const size = code === 304 ? "-" : 200 + popular(50_000);
    return `${address} - - [${time}] "GET ${ENDPOINTS[popular(ENDPOINTS.length)]} HTTP/1.1" ${code} ${size}\n`;
  };

  return Array.from({ length: logs }, (_, log) => {
    const lines = Array.from({ length: requestsPerLog }, (_, index) => request(log * requestsPerLog + index));
    if (log % 2 === 0) lines.splice(requestsPerLog / 2, 0, `${BROKEN[(log / 2) % BROKEN.length]}\n`);
    return lines.join("");
  });
}
