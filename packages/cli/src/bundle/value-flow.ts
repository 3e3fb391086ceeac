import type { AnyNode, CallExpression, Function as FunctionNode, Identifier, NewExpression } from "acorn";
import { fullAncestor } from "acorn-walk";

export type Call = CallExpression | NewExpression;

interface Variable {
  readonly scope: AnyNode;
  /** The expressions whose values it may hold. `undefined` stands for a value that cannot be known. */
  readonly sources: (AnyNode | undefined)[];
  /** For a destructured variable, the property that it takes, and the object if that is known. */
  readonly from?: { readonly property: string | undefined; readonly object: AnyNode | undefined };
}

const isFunction = (node: AnyNode | undefined): node is AnyNode & FunctionNode =>
  node !== undefined && /^(Arrow)?Function(Declaration|Expression)$/.test(node.type);

/**
 * Where the values in compiled code may come from. It follows variables, the arguments and results of functions that
 * are called by name, and properties. All properties of one name count as the same.
 */
export class ValueFlow {
  private readonly variables = new Map<string, Variable[]>();
  private readonly properties = new Map<string, AnyNode[]>();
  private readonly results = new Map<AnyNode, AnyNode[]>();
  /** The names under which imports are exported, by their local names. */
  private readonly importedNames = new Map<string, string>();

  constructor(program: AnyNode, statements: readonly AnyNode[]) {
    const visit = (see: (node: AnyNode, ancestors: AnyNode[]) => void): void => {
      for (const statement of statements) fullAncestor(statement, (node, _, ancestors) => see(node, ancestors));
    };
    visit((node, ancestors) => this.declare(node, ancestors, program));
    visit((node) => this.assign(node));
    visit((node) => this.passArguments(node));
  }

  /** The expressions that an identifier, a property or a call stands for. */
  sourcesOf(node: AnyNode): readonly (AnyNode | undefined)[] {
    if (node.type === "MemberExpression") return [undefined, ...this.propertyValues(propertyOf(node))];
    if (node.type === "CallExpression")
      return this.functionsCalledBy(node).flatMap((one) => this.results.get(one) ?? []);
    const variable = node.type === "Identifier" ? this.variableOf(node) : undefined;
    return variable ? [...variable.sources, ...this.propertyValues(variable.from?.property)] : [];
  }

  /** `a` for the variable `b` of `const { b } = a`. */
  objectOf(node: AnyNode): AnyNode | undefined {
    return node.type === "Identifier" ? this.variableOf(node)?.from?.object : undefined;
  }

  /** The job's own functions that a call may reach. */
  functionsCalledBy({ callee }: Call): (AnyNode & FunctionNode)[] {
    return callee.type === "Identifier" ? (this.variableOf(callee)?.sources.filter(isFunction) ?? []) : [];
  }

  /** `join` for `path.join`, for `(0, import_path.join)`, and for whatever name it was imported under. */
  nameOf(node: AnyNode): string | undefined {
    if (node.type === "SequenceExpression") return this.nameOf(node.expressions.at(-1)!);
    if (node.type !== "Identifier") return propertyOf(node);
    return this.variableOf(node)?.from?.property ?? this.importedNames.get(node.name) ?? node.name;
  }

  private propertyValues(name: string | undefined): AnyNode[] {
    return name === undefined ? [] : (this.properties.get(name) ?? []);
  }

  private variableOf({ name, start }: Identifier): Variable | undefined {
    const visible = this.variables.get(name)?.filter(({ scope }) => scope.start <= start && start < scope.end);
    return visible?.sort((a, b) => b.scope.start - a.scope.start)[0];
  }

  private declare(node: AnyNode, ancestors: readonly AnyNode[], program: AnyNode): void {
    const outer = ancestors.slice(0, -1);
    const enclosingFunction = outer.findLast(isFunction);
    if (node.type === "VariableDeclaration") {
      const block = node.kind === "var" ? enclosingFunction : outer.findLast(({ type }) => /^(Block|For)/.test(type));
      const isLoopVariable = /^For(Of|In)/.test(outer.at(-1)?.type ?? "");
      for (const { id, init } of node.declarations)
        this.bind(id, block ?? program, init ? [init] : isLoopVariable ? [undefined] : []);
    } else if (node.type === "ImportDeclaration") {
      for (const one of node.specifiers)
        if (one.type === "ImportSpecifier") this.importedNames.set(one.local.name, keyOf(one.imported)!);
    } else if (node.type === "ReturnStatement" && node.argument && enclosingFunction) {
      append(this.results, enclosingFunction, node.argument);
    } else if (isFunction(node)) {
      if (node.type === "FunctionDeclaration" && node.id) this.bind(node.id, enclosingFunction ?? program, [node]);
      for (const parameter of node.params) this.bind(parameter, node, []);
      if (node.expression) append(this.results, node, node.body);
    }
  }

  private bind(pattern: AnyNode, scope: AnyNode, sources: Variable["sources"], from?: Variable["from"]): void {
    if (pattern.type === "Identifier") {
      append(this.variables, pattern.name, { scope, sources, from });
    } else if (pattern.type === "AssignmentPattern") {
      this.bind(pattern.left, scope, [...sources, pattern.right], from);
    } else if (pattern.type === "ObjectPattern") {
      for (const one of pattern.properties)
        if (one.type === "Property")
          this.bind(one.value, scope, [undefined], { property: keyOf(one.key), object: sources[0] });
    }
  }

  private assign(node: AnyNode): void {
    const setProperty = (name: string | undefined, value: AnyNode | null | undefined): void => {
      if (name !== undefined && value) append(this.properties, name, value);
    };
    if (node.type === "Property" || node.type === "PropertyDefinition") setProperty(keyOf(node.key), node.value);
    if (node.type !== "AssignmentExpression") return;
    if (node.left.type !== "Identifier") setProperty(propertyOf(node.left), node.right);
    else this.variableOf(node.left)?.sources.push(node.operator === "+=" ? undefined : node.right);
  }

  private passArguments(node: AnyNode): void {
    if (node.type !== "CallExpression") return;
    for (const { params } of this.functionsCalledBy(node)) {
      params.forEach((parameter, index) => {
        const name = parameter.type === "AssignmentPattern" ? parameter.left : parameter;
        const argument = node.arguments[index];
        if (name.type === "Identifier" && argument) this.variableOf(name)?.sources.push(argument);
      });
    }
  }
}

/** `b` for `a.b` and for `a["b"]`. */
export function propertyOf(node: AnyNode): string | undefined {
  if (node.type !== "MemberExpression" || (node.computed && node.property.type !== "Literal")) return undefined;
  return keyOf(node.property);
}

function keyOf(node: AnyNode): string | undefined {
  return node.type === "Identifier" ? node.name : node.type === "Literal" ? String(node.value) : undefined;
}

function append<Key, Value>(lists: Map<Key, Value[]>, key: Key, value: Value): void {
  if (lists.has(key)) lists.get(key)!.push(value);
  else lists.set(key, [value]);
}
