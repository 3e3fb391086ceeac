const compiled = new Map<string, unknown>();
/** Only transforms can make new code without end. */
const CACHED_FUNCTIONS = 1000;

/**
 * The function with this code, which holds only numbers from the plan and never a user's text.
 *
 * Loops that call users' functions are generated. All closures of one function share their call sites, and V8 stops
 * inlining at a site that has seen several targets. Code that differs, if only in a comment, has sites of its own.
 */
export function compile<Compiled>(parameters: string, code: string): Compiled {
  if (!compiled.has(code)) {
    if (compiled.size >= CACHED_FUNCTIONS) compiled.clear();
    // oxlint-disable-next-line typescript/no-implied-eval -- compiling is this file's purpose
    compiled.set(code, new Function(parameters, `"use strict";\n${code}\n//# sourceURL=millrace:generated`));
  }
  return compiled.get(code) as Compiled;
}
