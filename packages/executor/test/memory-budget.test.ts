import { expect, it } from "vitest";
import { holdMemory, sharedCell } from "../src/process/memory-budget.js";

it("refuses the same growth in every attempt, and only to the job that grows", () => {
  const total = sharedCell();
  const [growing, steady] = [0, 1].map(() => ({ budgetBytes: 100, total, own: sharedCell() }));
  holdMemory(steady, 40);
  holdMemory(growing, 60);
  for (let attempt = 0; attempt < 3; attempt++) expect(() => holdMemory(growing, 61)).toThrow("--max-state-memory");
  holdMemory(steady, 40);
  expect(total[0]).toBe(100n);
});
