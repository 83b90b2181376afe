/** One project of a build, while its scripts run. */
import type { SourceControl } from "../manifest/script.ts";
import type { UnsupportedCode } from "../model/project.ts";
import type { Position } from "../platform/error.ts";
import type { Warning } from "../platform/events.ts";
import { portableRelative } from "../platform/fs/paths.ts";
import type { ProjectContext, ScriptContext } from "./dsl/context.ts";
import { asPath, Draft } from "./dsl/draft.ts";
import { ExtraProperties } from "./dsl/extra-properties.ts";
import { buildProject, type ProjectParts } from "./dsl/project.ts";
import { FileHost } from "./dsl/system.ts";
import type { Statement } from "./groovy/syntax.ts";
import { type Closure, Host, type Value } from "./groovy/values.ts";
import type { ScriptWorld } from "./script-world.ts";
import type { ProjectDescriptor } from "./settings.ts";

/** All that is read for a project before anything is evaluated. */
export interface ProjectFiles {
  /** Its script, which need not exist. */
  readonly scriptFile: string;
  readonly hasScript: boolean;
  /** False if a ws.yaml speaks for it, or if it is not there at all. */
  readonly isScripted: boolean;
  readonly script: readonly Statement[];
  readonly userScripts: readonly (readonly Statement[])[];
  readonly properties: ReadonlyMap<string, string>;
  readonly sourceControl: SourceControl | undefined;
}

export class GradleProject implements ProjectContext {
  readonly name: string;
  readonly path: string;
  readonly dir: string;
  readonly host: Host;
  readonly draft: Draft;
  readonly extras: ExtraProperties;
  readonly children: GradleProject[] = [];
  readonly functions = new Map<string, Closure>();
  readonly logins: ProjectContext["logins"] = new Map();
  readonly unsupported: UnsupportedCode[] = [];
  readonly mappedFrom = new Set<string>();
  readonly beforeScript: (() => void)[] = [];
  readonly afterScript: (() => void)[] = [];
  readonly atEnd: (() => void)[] = [];
  readonly parts: ProjectParts;
  isDependedOn = false;
  /** Whether its script has begun. */
  isEvaluated = false;

  constructor(
    readonly descriptor: ProjectDescriptor,
    readonly files: ProjectFiles,
    readonly world: ScriptWorld,
    readonly parent: GradleProject | undefined,
    readonly build: ScriptContext,
  ) {
    const { runtime } = world;
    this.name = descriptor.name;
    this.path = descriptor.path;
    this.dir = descriptor.dir;
    const shown = descriptor.parent ? `project '${this.path}'` : `root project '${this.name}'`;
    this.host = new Host("the project", () => shown);
    this.draft = new Draft({ file: files.scriptFile, line: 1, column: 1, excerpt: "" });
    const hidesSecrets = (): boolean => world.trust !== "root" || runtime.hidesSecrets;
    const source = runtime.properties.ofProject(files.properties, world.read, hidesSecrets);
    this.extras = new ExtraProperties({
      speculation: runtime.speculation,
      source,
      beforeSet: (at) => world.trust !== "fetched" && runtime.requireMayChangeRoot("ext", at),
      beforeLending: (value, ifChanged) =>
        world.trust !== "fetched" && runtime.lend(value, ifChanged),
      hidesSecrets: () =>
        runtime.hidesSecrets && runtime.stack.some((it) => it !== world && it.trust !== "root"),
    });
    this.parts = buildProject(this, {
      extras: this.extras,
      inherited: this.ancestors.map((it) => it.extras),
      unset: source.unset,
      sourceControl: files.sourceControl,
      scriptFile: files.scriptFile,
      hasOwnIdentity: files.isScripted,
    });
  }

  /** Nearest first. */
  get ancestors(): GradleProject[] {
    return this.parent ? [this.parent, ...this.parent.ancestors] : [];
  }

  beforeChange(subject: string, at: Position): void {
    this.world.speculation.requireCertainty(subject, at);
    if (this.world.trust !== "fetched") this.world.runtime.requireMayChangeRoot(subject, at);
  }

  warn(warning: Warning): void {
    if (this.files.isScripted) this.world.runtime.emit({ type: "warning", ...warning });
  }

  pathOf(value: Value | undefined, at: Position): Value {
    if (!(value instanceof FileHost) || /^[a-z]:\//i.test(value.path)) return asPath(value, at);
    return portableRelative(this.dir, value.path);
  }

  file(path: string): Value {
    return this.world.system.file(path);
  }

  variable(name: string, at: Position): Value {
    return this.world.system.variable(name, at);
  }
}
