// Fields are cut straight from a file's text, which spares an array of its lines. Both return the count of lines.

export function forEachPair(text: string, take: (key: string, value: number) => void): number {
  let lines = 0;
  for (let start = 0; start < text.length; lines++) {
    const comma = text.indexOf(",", start);
    const end = text.indexOf("\n", comma);
    take(text.slice(start, comma), Number(text.slice(comma + 1, end)));
    start = end + 1;
  }
  return lines;
}

export function forEachLine(text: string, take: (line: string) => void): number {
  let lines = 0;
  for (let start = 0; start < text.length; lines++) {
    const end = text.indexOf("\n", start);
    take(text.slice(start, end));
    start = end + 1;
  }
  return lines;
}

export function increase<K>(totals: Map<K, number>, key: K, amount: number): number {
  const total = (totals.get(key) ?? 0) + amount;
  totals.set(key, total);
  return total;
}
