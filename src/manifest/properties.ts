/** Fills in `${name}`, `${env.NAME}` and `${x:-default}`, in keys and in values. */
import { type Position, throwAll, WsError } from "../platform/error.ts";
import { nearest } from "../platform/text/wording.ts";
import type { Tree, TreeField } from "./tree.ts";

/** A property's value. One with a position comes from a file, and may refer to others. */
export interface Definition {
  readonly text: string;
  readonly position?: Position;
}

export interface PropertyScope {
  /** Highest first. A definition that mentions its own name means the one below it. */
  readonly layers: readonly ReadonlyMap<string, Definition>[];
  variable(name: string, position: Position): string | undefined;
}

/** Each property may double the one before it. */
const LONGEST_VALUE = 1_000_000;
/** Of references within references. Far more would overflow the stack. */
const DEEPEST = 100;

/** Text as ws.yaml must spell it to mean itself. */
export function literal(text: string): string {
  return text.replaceAll("${", () => "$${");
}

function problem(message: string, position: Position, hint: string): WsError {
  return new WsError("manifest.property", message, { position, hint });
}

/** The index of the brace that closes the `${` at `start`. */
function closingBrace(text: string, start: number): number {
  for (let index = start + 2, depth = 1; index < text.length; index++) {
    if (text.startsWith("${", index)) depth++;
    else if (text[index] === "}" && --depth === 0) return index;
  }
  return -1;
}

export class Properties {
  readonly #values = new Map<Definition, string>();
  /** The definitions being expanded, outermost first. */
  readonly #open = new Map<Definition, string>();
  #depth = 0;

  constructor(private readonly scope: PropertyScope) {}

  get(name: string): string | undefined {
    const definitions = this.scope.layers.flatMap((layer) => layer.get(name) ?? []);
    const definition = definitions.find((each) => !this.#open.has(each));
    if (!definition?.position) return definition?.text;
    let value = this.#values.get(definition);
    if (value === undefined) {
      this.#open.set(definition, name);
      try {
        value = this.#expand(definition.text, definition.position);
      } finally {
        this.#open.delete(definition);
      }
      this.#values.set(definition, value);
    }
    return value;
  }

  /** The tree with every reference replaced. Reports all that cannot be. */
  fill(tree: Tree): Tree {
    const problems: WsError[] = [];
    const expand = (text: string, position: Position): string => {
      try {
        return this.#expand(text, position);
      } catch (error) {
        if (!(error instanceof WsError)) throw error;
        problems.push(error);
        return text;
      }
    };
    const visit = (node: Tree): Tree => {
      if (node.kind === "text") return { ...node, text: expand(node.text, node.position) };
      if (node.kind === "list") return { ...node, items: node.items.map(visit) };
      if (node.kind === "empty") return node;
      const fields = new Map<string, TreeField>();
      for (const [written, { position, value }] of node.fields) {
        const key = expand(written, position);
        if (fields.has(key))
          problems.push(problem(`duplicate key "${key}"`, position, "rename one"));
        fields.set(key, { position, value: visit(value) });
      }
      return { ...node, fields };
    };
    const filled = visit(tree);
    throwAll(problems);
    return filled;
  }

  #expand(text: string, position: Position): string {
    if (this.#depth > DEEPEST) {
      throw problem("properties are nested too deeply", position, "remove some references");
    }
    this.#depth++;
    try {
      return this.#replaceReferences(text, position);
    } finally {
      this.#depth--;
    }
  }

  #replaceReferences(text: string, position: Position): string {
    let result = "";
    let done = 0;
    for (let start = text.indexOf("${"); start >= 0; start = text.indexOf("${", done)) {
      if (start > done && text[start - 1] === "$") {
        result += `${text.slice(done, start)}{`;
        done = start + 2;
        continue;
      }
      const end = closingBrace(text, start);
      if (end < 0) throw problem("a ${ is never closed", position, "write $${ for a literal ${");
      result += text.slice(done, start) + this.#evaluate(text.slice(start + 2, end), position);
      done = end + 1;
      if (result.length > LONGEST_VALUE) {
        throw problem("properties make this value too long", position, "remove some references");
      }
    }
    return result + text.slice(done);
  }

  #evaluate(reference: string, position: Position): string {
    const split = reference.indexOf(":-");
    const name = (split < 0 ? reference : reference.slice(0, split)).trim();
    const variable = name.startsWith("env.") ? name.slice("env.".length) : undefined;
    const value = variable ? this.scope.variable(variable, position) : this.get(name);
    if (split >= 0) return value || this.#expand(reference.slice(split + 2), position);
    if (value !== undefined) return value;
    const orDefault = `or give a default: \${${name}:-text}`;
    if (variable) {
      const message = `the environment variable ${variable} is not set`;
      throw problem(message, position, `set it, ${orDefault}`);
    }
    const chain = [...this.#open.values()];
    if (chain.includes(name)) {
      const cycle = [...chain.slice(chain.indexOf(name)), name].join(" > ");
      const hint = `pass -P${name}=..., ${orDefault}`;
      throw problem(`the property "${name}" refers to itself: ${cycle}`, position, hint);
    }
    const names = this.scope.layers.flatMap((layer) => [...layer.keys()]);
    const similar = nearest(name, names);
    const hint = `pass -P${name}=..., set it under properties, ${orDefault}`;
    const guess = similar ? `did you mean "${similar}"? If not, ` : "";
    throw problem(`the property "${name}" is not set`, position, guess + hint);
  }
}
