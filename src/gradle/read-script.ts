/** Runs a Holy Gradle script, and gives the manifest that it amounts to. */

import { homedir } from "node:os";
import { basename, dirname, join, resolve } from "node:path";
import { USER_SCRIPT } from "../manifest/file-names.ts";
import type { Script, ScriptRequest } from "../manifest/script.ts";
import { toPlain } from "../manifest/tree.ts";
import { LOOKS_SECRET } from "../model/secret.ts";
import { type Position, WsError } from "../platform/error.ts";
import type { Warning } from "../platform/events.ts";
import { isWithin, portableRelative, realPath } from "../platform/paths.ts";
import { decodeText } from "../platform/text.ts";
import { abridge } from "../platform/wording.ts";
import type { ScriptContext } from "./dsl/context.ts";
import { asPath, Draft } from "./dsl/draft.ts";
import { ProjectHost } from "./dsl/project.ts";
import { requireHarmless, routinesIn } from "./dsl/skipping.ts";
import { FileHost, JavaSystem } from "./dsl/system.ts";
import { Budget } from "./groovy/budget.ts";
import { Interpreter } from "./groovy/interpreter.ts";
import { parseGroovy } from "./groovy/parser.ts";
import { type Statement, scriptError } from "./groovy/syntax.ts";
import { configure, Reference, Unknown, type Value } from "./groovy/values.ts";
import type { World } from "./groovy/world.ts";
import { parseProperties } from "./properties-file.ts";
import {
  type GradleSettings,
  SUBPROJECTS_FILE,
  settingsHost,
  withoutGeneratedBlock,
} from "./settings.ts";

/** The properties that a script sees, highest first: the command line's, the user's, the projects'. */
interface PropertyLayers {
  readonly outer: ReadonlyMap<string, string>;
  readonly own: ReadonlyMap<string, string>;
}

class Evaluation implements World {
  readonly budget = new Budget();
  readonly context: ScriptContext;
  readonly system: JavaSystem;
  readonly skipped = new Map<string, Position>();
  /** The properties that the script asked for. */
  readonly used = new Set<string>();
  /** Those that it asked for in vain. */
  readonly missed = new Set<string>();
  readonly #request: ScriptRequest;
  readonly #properties: PropertyLayers;
  readonly #isFetched: boolean;
  readonly #routines = new Map<string, unknown>();
  readonly #interpreter = new Interpreter(this);

  constructor(request: ScriptRequest, rootDir: string | undefined, properties: PropertyLayers) {
    const { file, inputs, emit } = request;
    const dir = dirname(file);
    this.#request = request;
    this.#properties = properties;
    this.#isFetched = rootDir !== undefined;
    const isWithheld = (name: string): boolean =>
      /^WS_CREDENTIALS_/i.test(name) || (this.#isFetched && LOOKS_SECRET.test(name));
    this.system = new JavaSystem(dir, {
      inputs,
      budget: this.budget,
      readable: [dir, rootDir ?? dir],
      isWithheld,
    });
    this.context = {
      dir,
      draft: new Draft({ file, line: 1, column: 1, excerpt: "" }),
      logins: new Map(),
      afterwards: [],
      warn: (warning: Warning) => emit({ type: "warning", ...warning }),
      file: (path) => this.system.file(path),
      path: (value, at) => {
        if (!(value instanceof FileHost) || /^[a-z]:\//i.test(value.path)) return asPath(value, at);
        // A manifest's paths are relative to the file that they are written in.
        return portableRelative(dirname(at.file), value.path);
      },
    };
  }

  property(name: string, at: Position): Value | undefined {
    const { outer, own } = this.#properties;
    if (outer.has(name) && this.#isFetched && LOOKS_SECRET.test(name))
      return new Unknown(`the secret in ${name}`, at);
    const value = outer.get(name) ?? own.get(name);
    if (value !== undefined) this.used.add(name);
    return value === undefined ? undefined : new Reference(value, `\${${name}}`);
  }

  unset(name: string): Value {
    this.missed.add(name);
    return new Reference(null, `\${${name}}`);
  }

  run(script: readonly Statement[], subject: Parameters<Interpreter["run"]>[1]): void {
    for (const [name, code] of routinesIn(script)) this.#routines.set(name, code);
    this.#interpreter.run(script, subject);
  }

  /** `apply from:`. Its paths stay relative to the project, so it is read as if it lay there. */
  apply(written: string, project: ProjectHost, rootDir: string, at: Position): void {
    const { dir } = this.context;
    const file = resolve(dir, written);
    const isNear =
      !this.#isFetched ||
      [dir, rootDir].some((it) => isWithin(realPath(dirname(it)), realPath(file)));
    const bytes =
      isNear && file.endsWith(".gradle") && !written.includes("://")
        ? this.#request.inputs.privateFile(file)
        : undefined;
    if (!bytes)
      throw scriptError(
        `ws cannot apply the script ${written}`,
        at,
        "it must be a .gradle file on this disk; in a ws.yaml, say what it declares",
      );
    const text = (bytes[0] === 0xff ? bytes.toString("utf16le") : bytes.toString())
      .replace(/^\uFEFF/, "")
      .replace(/\r\n?/g, "\n");
    this.budget.nested(at, () => this.run(parseGroovy(text, file), project));
  }

  global(name: string): Value | undefined {
    return this.system.global(
      name,
      (key, at) =>
        this.property(`systemProp.${key}`, at) ?? this.property(key, at) ?? this.unset(key),
    );
  }

  construct(type: string, args: readonly Value[], at: Position): Value | undefined {
    return this.system.construct(type, args, at);
  }

  skip(what: string, at: Position, code: unknown): Unknown {
    requireHarmless(what, at, code, this.#routines);
    if (!this.skipped.has(what)) this.skipped.set(what, at);
    return new Unknown(what, at);
  }

  refuse({ label }: { readonly label: string }, name: string, at: Position): Error {
    return scriptError(
      `ws does not know "${name}" in ${label}`,
      at,
      "check its spelling and that it is declared above; docs/holy-gradle.md says how ws.yaml puts each block",
    );
  }
}

async function readText(
  file: string,
  { inputs, emit }: ScriptRequest,
): Promise<string | undefined> {
  const bytes = inputs.privateFile(file);
  return bytes && decodeText(bytes, file, emit);
}

async function readSettings(
  evaluation: Evaluation,
  request: ScriptRequest,
): Promise<GradleSettings> {
  const { dir, draft } = evaluation.context;
  const settings: GradleSettings = { projects: new Map() };
  const file = join(dir, "settings.gradle");
  const script = withoutGeneratedBlock(parseGroovy((await readText(file, request)) ?? "", file));
  evaluation.run(script, settingsHost(settings, evaluation.system));
  const listed =
    (await readText(join(dir, SUBPROJECTS_FILE), request))
      ?.split("\n")
      .map((line) => line.trim().replaceAll("\\", "/")) ?? [];
  if (settings.name) draft.set("name", settings.name, draft.at);
  for (const { folder, at } of settings.projects.values())
    draft.add("subprojects", [portableRelative(dir, resolve(dir, folder))], at);
  if (request.spelling === "values")
    draft.add(
      "subprojects",
      listed.filter((line) => line && !line.startsWith("#")),
      draft.at,
    );
  return settings;
}

/** Reads the scripts of one workspace. The root's must come first, since it can configure the others. */
export class ScriptFrontEnd {
  #root:
    | { readonly host: ProjectHost; readonly properties: ReadonlyMap<string, string> }
    | undefined;

  async read(request: ScriptRequest): Promise<Script> {
    const { file, inputs, rootDir, emit } = request;
    const dir = dirname(file);
    const propertiesIn = async (folder: string): Promise<Map<string, string>> =>
      parseProperties((await readText(join(folder, "gradle.properties"), request)) ?? "");
    const users = await propertiesIn(
      inputs.variable("GRADLE_USER_HOME") || join(homedir(), ".gradle"),
    );
    const own = await propertiesIn(dir);
    const fromRoot = [...(rootDir ? (this.#root?.properties ?? []) : [])].filter(
      ([name]) => !own.has(name),
    );
    const outer = new Map([...fromRoot, ...users, ...Object.entries(request.properties)]);
    const evaluation = new Evaluation(request, rootDir, { outer, own });
    const { context } = evaluation;
    const text = (await readText(file, request)) ?? "";
    const personal =
      request.spelling === "values" ? await readText(join(dir, USER_SCRIPT), request) : undefined;
    const sourceControl = /\bsourceControl\b/.test(text)
      ? await request.sourceControl(dir)
      : undefined;
    const { name = basename(dir) } = rootDir ? {} : await readSettings(evaluation, request);
    const root = rootDir ? this.#root?.host : undefined;
    const host: ProjectHost = new ProjectHost(context, {
      ...{ name, root, sourceControl, system: evaluation.system },
      property: (key, at) => evaluation.property(key, at),
      unset: (key) => evaluation.unset(key),
      applyScript: (script, at) => evaluation.apply(script, host, rootDir ?? dir, at),
      skip: (what, at, code) => evaluation.skip(what, at, code),
    });
    try {
      for (const key of ["group", "version"])
        if (own.has(key)) context.draft.set(key, own.get(key) ?? null, context.draft.at);
      for (const closure of root?.forMembers ?? []) configure(host, closure);
      evaluation.run(parseGroovy(text, file), host);
      evaluation.run(parseGroovy(personal ?? "", join(dir, USER_SCRIPT)), host);
      host.finish();
    } catch (error) {
      if (!(error instanceof RangeError)) throw error;
      throw new WsError("manifest.script", `${file} builds values that are too large or too deep`, {
        hint: "make it simpler, or use a ws.yaml",
      });
    }
    if (!rootDir) this.#root = { host, properties: own };
    const skipped = [...evaluation.skipped].map(([what, at]) => `${what} (line ${at.line})`);
    if (skipped.length > 0)
      emit({
        type: "notice",
        message: `note: in ${portableRelative(rootDir ?? dir, file)}, ws skipped ${abridge(skipped, 5).join(", ")}`,
      });
    const tree = context.draft.toTree(request.spelling);
    const written = JSON.stringify(toPlain(tree));
    const read = [...evaluation.used, ...evaluation.missed, ...evaluation.system.variables].filter(
      (key) => !LOOKS_SECRET.test(key) && !/user(name)?$/i.test(key),
    );
    return {
      tree,
      fixed: read.filter((key) => !written.includes(`\${${key}`)),
      values: Object.fromEntries(
        [...evaluation.used]
          .map((key) => [key, outer.get(key) ?? own.get(key) ?? ""])
          .filter(([key]) => key !== "version" && key !== "group"),
      ),
      logins: [...context.logins].map(([credential, login]) => ({ name: credential, ...login })),
      skipped,
      properties: new Map([...evaluation.used].map((key) => [key, own.get(key)])),
    };
  }
}
