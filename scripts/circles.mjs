/** The circles that a depth-first walk finds in a graph, which maps each item to the items that it points at. */
export function circlesIn(graph) {
  const circles = [];
  const finished = new Set();
  const path = [];
  const visit = (item) => {
    if (finished.has(item)) return;
    if (path.includes(item)) return void circles.push(path.slice(path.indexOf(item)));
    path.push(item);
    for (const next of new Set(graph.get(item))) visit(next);
    finished.add(path.pop());
  };
  for (const item of [...graph.keys()].sort((a, b) => a.localeCompare(b))) visit(item);
  return circles;
}
