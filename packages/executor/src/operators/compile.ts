const compiled = new Map<string, unknown>();
/** A transform may build different operators in every batch, so the cache needs a bound. */
const CACHED_FUNCTIONS = 1000;

/**
 * Makes a function from generated code. That code contains numbers from the plan, and never text from a user.
 *
 * Loops that call users' functions are generated for speed. V8 stops inlining at a call that has seen several functions,
 * so one loop for all operators would be slow. Code that differs, even in a comment alone, is optimized by itself.
 */
export function compile<Compiled>(parameters: string, code: string): Compiled {
  if (!compiled.has(code)) {
    if (compiled.size >= CACHED_FUNCTIONS) compiled.clear();
    // oxlint-disable-next-line typescript/no-implied-eval -- compiling is this file's purpose
    compiled.set(code, new Function(parameters, `"use strict";\n${code}\n//# sourceURL=millrace:generated`));
  }
  return compiled.get(code) as Compiled;
}
