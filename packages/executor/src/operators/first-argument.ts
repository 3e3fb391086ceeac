import { createRequire } from "node:module";
import type * as Acorn from "acorn";

const verdicts = new WeakMap<object, boolean>();

/**
 * Whether a function may read its first argument. Most state functions ignore their key, which then need not be decoded.
 * The answer is false only if a parser proves it. Whatever cannot be parsed or understood counts as reading it.
 */
export function mayReadFirstArgument(fn: (...args: never[]) => unknown): boolean {
  let verdict = verdicts.get(fn);
  if (verdict === undefined) {
    const text = Function.prototype.toString.call(fn);
    verdict = !(isWorthParsing(text) && provesFirstParameterUnused(text));
    verdicts.set(fn, verdict);
  }
  return verdict;
}

/** A quick guess, which spares loading the parser for a function that plainly uses its key. It decides nothing else. */
function isWorthParsing(text: string): boolean {
  const name = /^(?:function\s*[\w$]*\s*)?\(\s*([\w$]+)\s*[,)]/.exec(text)?.[1];
  return text.split(/[^\w$]+/).filter((word) => word === name).length === 1;
}

/** True if the first parameter is a plain name that occurs nowhere else, and neither `arguments` nor `eval` does. */
export function provesFirstParameterUnused(text: string): boolean {
  const { parseExpressionAt, tokTypes } = createRequire(import.meta.url)("acorn") as typeof Acorn;
  const tokens: Acorn.Token[] = [];
  let parsed: Acorn.Expression;
  try {
    parsed = parseExpressionAt(text, 0, { ecmaVersion: "latest", onToken: tokens });
  } catch {
    return false;
  }
  const isFunction = parsed.type === "ArrowFunctionExpression" || parsed.type === "FunctionExpression";
  const first = isFunction && parsed.end === text.length ? (parsed as Acorn.Function).params[0] : undefined;
  if (first?.type !== "Identifier") return false;
  // A token's value is the name with its escapes resolved. Acorn's types leave that property out.
  const names = tokens.flatMap((token) => (token.type === tokTypes.name ? [(token as { value?: unknown }).value] : []));
  const count = (name: string): number => names.filter((each) => each === name).length;
  return count(first.name) === 1 && count("arguments") === 0 && count("eval") === 0;
}
