// A project that a history edits. Its program prints what it finds of every module.
import type { Dice } from "../../support/dice.ts";
import type { Workspace } from "../../support/workspace.ts";
import {
  classifiers,
  configurations,
  directModules,
  type Module,
  type Publisher,
  transitiveModules,
} from "./publisher.ts";

/** The name of the source dependency, and its folder. */
export const CHECKOUT = "tools";

interface Declaration {
  version: string;
  /** A configuration of a module that has a descriptor, or else a classifier. */
  part: string | undefined;
  unpackToCache: boolean;
}

export class Project {
  private readonly declared = new Map<Module, Declaration>();

  constructor(
    readonly name: string,
    readonly workspace: Workspace,
    private readonly server: string,
    private readonly sourceDependencies: Record<string, object>,
    private readonly publisher: Publisher,
    private readonly dice: Dice,
  ) {}

  /** Writes the files that the team commits, and says what the manifest declares. */
  async create(modules: Module[]): Promise<string> {
    for (const module of modules) this.declared.set(module, this.anyDeclaration(module));
    await this.workspace.write("main.c", program());
    return this.writeManifest();
  }

  /** Adds, changes or removes one dependency, and says what the manifest then declares. */
  edit(): Promise<string> {
    const module = this.dice.pick(directModules);
    const [old, other] = [this.declared.get(module), this.anyDeclaration(module)];
    const edit = this.dice.pick(["version", "part", "part", "unpackToCache", "remove"] as const);
    if (old === undefined) this.declared.set(module, other);
    else if (edit === "remove") this.declared.delete(module);
    else if (edit === "unpackToCache") old.unpackToCache = !old.unpackToCache;
    else if (edit === "version") old.version = other.version;
    else old.part = this.dice.pick(partsOf(module).filter((part) => part !== old.part));
    return this.writeManifest();
  }

  private anyDeclaration(module: Module): Declaration {
    return {
      version: this.dice.pick([...this.publisher.versionsOf(module), "1.+"]),
      part: this.dice.pick(partsOf(module)),
      unpackToCache: this.dice.chance(0.8),
    };
  }

  private async writeManifest(): Promise<string> {
    const packed = Object.fromEntries(
      [...this.declared].map(([module, it]) => [`dep/${module.name}`, entryOf(module, it)]),
    );
    const { sourceDependencies } = this;
    const implementation = Object.keys({ ...packed, ...sourceDependencies });
    await this.workspace.declare(this.server, packed, {
      name: "app",
      configurations: { default: {} },
      sourceDependencies,
      native: { executables: { app: { sources: "main.c", implementation } } },
    });
    return JSON.stringify([...Object.values(packed), ...Object.keys(sourceDependencies)]);
  }
}

function partsOf({ hasDescriptor }: Module): (string | undefined)[] {
  return [undefined, ...(hasDescriptor ? Object.keys(configurations) : classifiers)];
}

function entryOf(module: Module, { version, part, unpackToCache }: Declaration): object {
  const classifier = part && !module.hasDescriptor ? `:${part}@zip` : "";
  return {
    dependency: `org:${module.name}:${version}${classifier}`,
    configuration: part && module.hasDescriptor ? `default->${part}` : undefined,
    changing: module.changing ? true : undefined,
    unpackToCache: unpackToCache ? undefined : false,
  };
}

function program(): string {
  const names = [...[...directModules, ...transitiveModules].map(({ name }) => name), CHECKOUT];
  const print = (header: string, expression: string) => `
#if __has_include(<${header}>)
#include <${header}>
  printf("${expression} is %d\\n", ${expression});
#endif`;
  const lines = names.flatMap((name) => [
    print(`${name}.h`, name.toUpperCase()),
    print(`${name}_lib.h`, `${name}()`),
  ]);
  return `int printf(const char *, ...);\nint main(void) {${lines.join("")}\n  return 0;\n}\n`;
}
