/** `ext`: the properties that scripts give an object, on top of those from files and flags. */
import { LOOKS_SECRET } from "../../model/secret.ts";
import type { Position } from "../../platform/error.ts";
import { ScriptFailure } from "../groovy/errors.ts";
import { withMembers } from "../groovy/members.ts";
import { contentsOf } from "../groovy/reach.ts";
import type { Speculation } from "../groovy/speculation.ts";
import { Host, Reference, textOf, Unknown, type Value } from "../groovy/values.ts";

export interface PropertySource {
  get(name: string, at: Position): Value | undefined;
  /** Null, as a reference to a property that is not set. */
  unset(name: string): Value;
}

export interface ExtraOptions {
  readonly speculation: Speculation;
  readonly source: PropertySource;
  /** Throws if the running script may not set any. */
  beforeSet(at: Position): void;
  /** Whether the running script must not see the secrets among them. */
  hidesSecrets(): boolean;
  /** Is told of each value that such a script gets. */
  beforeLending?(value: Value, ifChanged: Unknown): void;
}

export class ExtraProperties {
  readonly host = new Host("ext");
  readonly #values = new Map<string, Value>();
  /** Those that only skipped code sets, so that they may not exist. */
  readonly #doubtful = new Set<string>();

  constructor(private readonly options: ExtraOptions) {
    this.host.get = (name, at) => this.get(name, at);
    this.host.set = (name, value, at) => this.set(name, value, at);
    // Whatever is handed this can set any property.
    this.host.beforeChange = (at) => options.speculation.requireCertainty("ext", at);
    withMembers(this.host, {
      queries: {
        has: ([name], at) => this.has(textOf(name, at), at),
        get: ([name], at) =>
          this.get(textOf(name, at), at) ?? options.source.unset(textOf(name, at)),
        set: ([name, value = null], at) => this.set(textOf(name, at), value, at),
      },
    });
  }

  get(name: string, at: Position): Value | undefined {
    const value = this.#values.get(name);
    if (value === undefined) return this.options.source.get(name, at);
    if (!this.options.hidesSecrets()) return value;
    const origins = [...contentsOf([value])].flatMap((it) =>
      it instanceof Reference ? it.template : [],
    );
    if ([name, ...origins].some((it) => LOOKS_SECRET.test(it)))
      return new Unknown(`the secret in ${name}`, at);
    const ifChanged = new Unknown(`${name}, which a fetched script changes`, at);
    this.options.beforeLending?.(value, ifChanged);
    return value;
  }

  has(name: string, at: Position): Value {
    const value = this.get(name, at);
    if (value === undefined) this.options.source.unset(name);
    return this.#doubtful.has(name) ? (value ?? null) : value !== undefined;
  }

  set(name: string, value: Value, at: Position): true {
    const { speculation, beforeSet } = this.options;
    beforeSet(at);
    const old = this.get(name, at);
    if (!speculation.doubt) this.#doubtful.delete(name);
    else if (old === undefined) this.#doubtful.add(name);
    this.#values.set(name, speculation.assigned(old, value));
    return true;
  }
}

export function missingProperty(name: string, at: Position): never {
  const hint = `pass -P${name}=..., or set it in gradle.properties`;
  throw new ScriptFailure(`the property "${name}" is not set`, at, hint);
}
