/** Gradle's project properties and Java's system properties, from all their sources. */
import { LOOKS_SECRET } from "../model/secret.ts";
import type { Position } from "../platform/error.ts";
import type { Inputs } from "../platform/fs/inputs.ts";
import type { PropertySource } from "./dsl/extra-properties.ts";
import type { SystemProperties } from "./dsl/system.ts";
import type { Speculation } from "./groovy/speculation.ts";
import { Reference, Unknown, type Value } from "./groovy/values.ts";

type PropertyTable = ReadonlyMap<string, string>;

const SYSTEM = "systemProp.";

export interface PropertyFiles {
  /** From -P, and from -D under `systemProp.`. */
  readonly flags: PropertyTable;
  /** gradle.properties in the user's home for Gradle, and beside the root's script. */
  readonly user: PropertyTable;
  readonly root: PropertyTable;
}

/** The `-Dname=value` words of the variables that Gradle's start script hands to Java. */
function javaOptionsIn(inputs: Inputs): Map<string, string> {
  const text = ["JAVA_OPTS", "GRADLE_OPTS"].map((name) => inputs.variable(name) ?? "").join(" ");
  const words = (text.match(/(?:"[^"]*"|'[^']*'|[^\s"'])+/g) ?? []).map((word) =>
    word.replace(/"([^"]*)"|'([^']*)'/g, "$1$2"),
  );
  const options = words.map((word) => /^-D([^=]+)=?(.*)$/s.exec(word)).filter((it) => it !== null);
  return new Map(options.map(([, name = "", value = ""]) => [name, value]));
}

export class BuildProperties {
  /** The value of each that a script has read. */
  readonly values = new Map<string, string>();
  readonly #javaOptions: PropertyTable;
  readonly #setByScripts = new Map<string, Value>();

  constructor(
    private readonly files: PropertyFiles,
    private readonly inputs: Inputs,
  ) {
    this.#javaOptions = javaOptionsIn(inputs);
  }

  /** `own` is the project's gradle.properties. Each name that is asked for is added to `read`. */
  ofProject(own: PropertyTable, read: Set<string>, hidesSecrets: () => boolean): PropertySource {
    const get = (name: string, at: Position): Value | undefined => {
      const overriding = this.#overriding(name);
      const value = overriding ?? own.get(name) ?? this.files.root.get(name);
      const isOwn = overriding === undefined && own.has(name) && own !== this.files.root;
      if (value === undefined) return undefined;
      if (!isOwn && hidesSecrets() && LOOKS_SECRET.test(name))
        return new Unknown(`the secret in ${name}`, at);
      return this.#reference(name, value, read);
    };
    return { get, unset: (name) => this.#reference(name, undefined, read) };
  }

  ofSystem(read: Set<string>, hidesSecrets: boolean, speculation: Speculation): SystemProperties {
    const get = (name: string, at: Position): Value => {
      if (hidesSecrets && LOOKS_SECRET.test(name)) return new Unknown(`the secret in ${name}`, at);
      return (
        this.#setByScripts.get(name) ?? this.#reference(SYSTEM + name, this.#system(name), read)
      );
    };
    const set = (name: string, value: Value, at: Position): undefined => {
      // The root's script trusts what it reads there.
      const stored = hidesSecrets ? new Unknown(`the system property ${name}`, at) : value;
      this.#setByScripts.set(name, speculation.assigned(undefined, stored));
    };
    return { get, set };
  }

  #reference(name: string, value: string | undefined, read: Set<string>): Reference {
    read.add(name);
    if (value !== undefined) this.values.set(name, value);
    return new Reference(value ?? null, `\${${name}}`);
  }

  /** Those that come before a project's own file, in Gradle's order. */
  #overriding(name: string): string | undefined {
    const { flags, user } = this.files;
    return (
      flags.get(name) ??
      this.#system(`org.gradle.project.${name}`) ??
      this.inputs.variable(`ORG_GRADLE_PROJECT_${name}`) ??
      user.get(name)
    );
  }

  #system(name: string): string | undefined {
    const { flags, user, root } = this.files;
    const stated = [flags, user, root].map((table) => table.get(SYSTEM + name));
    return stated.find((it) => it !== undefined) ?? this.#javaOptions.get(name);
  }
}
