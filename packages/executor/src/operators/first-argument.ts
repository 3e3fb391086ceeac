const verdicts = new WeakMap<object, boolean>();

/**
 * False only if the function's text proves that it never sees its first argument: the parameter is a plain name that
 * comes nowhere else, not even in a string or a comment. A key that nobody sees need not be decoded.
 */
export function mayReadFirstArgument(fn: (...args: never[]) => unknown): boolean {
  let verdict = verdicts.get(fn);
  if (verdict === undefined) {
    const text = Function.prototype.toString.call(fn);
    const name = /^(?:function\s*[\w$]*\s*)?\(\s*([\w$]+)\s*[,)]/.exec(text)?.[1];
    const uses = text.split(/[^\w$]+/).filter((word) => word === name).length;
    verdicts.set(fn, (verdict = uses !== 1 || /\b(?:arguments|eval)\b|\\u/.test(text)));
  }
  return verdict;
}
