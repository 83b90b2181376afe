/** The part of Java that a script may use. It can read the workspace's files, and write none. */

import { basename, dirname, isAbsolute, resolve } from "node:path";
import { UNSPECIFIED } from "../../model/project.ts";
import type { Position } from "../../platform/error.ts";
import { isFolder } from "../../platform/fs/files.ts";
import { tryExpandHome } from "../../platform/fs/home.ts";
import type { Inputs } from "../../platform/fs/inputs.ts";
import { isWithin, realPath } from "../../platform/fs/paths.ts";
import type { Budget } from "../groovy/budget.ts";
import { NotEvaluated, ScriptFailure } from "../groovy/errors.ts";
import { callBuiltIn } from "../groovy/library.ts";
import { open, openHost, underNames, withMembers } from "../groovy/members.ts";
import { cast, setOf } from "../groovy/operators.ts";
import {
  Closure,
  Host,
  itemsOf,
  known,
  orElse,
  Reference,
  textOf,
  Unknown,
  type Value,
} from "../groovy/values.ts";
import { pathText } from "./draft.ts";

/** What a script writes could end up in a package, so it cannot just be left out. */
const WRITES = [
  "write",
  "append",
  "leftShift",
  "withWriter",
  "withPrintWriter",
  "withOutputStream",
  "createNewFile",
  "renameTo",
  "delete",
  "deleteDir",
];

const PRIVATE_FILE =
  /[/\\](\.(git|hg|svn|ws|netrc)|gradle\.properties|([^/\\]*\.)?user\.gradle|ws\.user\.yaml)([/\\]|$)/;

function refuseWrite(_: unknown, at: Position): never {
  const hint = "use includeTextFile, or do it in a step of your build";
  throw new NotEvaluated("a script cannot change files", at, hint);
}

function withFallback(value: Value, fallback: Value, at: Position): Value {
  if (value instanceof Unknown || fallback === null || known(value, at) === "") return value;
  return orElse(value, fallback, at);
}

export class FileHost extends Host {
  constructor(readonly path: string) {
    super("a file", () => path);
    this.isOpen = true;
  }
}

export interface Outside {
  readonly inputs: Inputs;
  readonly budget: Budget;
  /** The folders whose files the running script may read. */
  readable(): readonly string[];
  /** Notes a variable that a script has read, as `env.NAME`. */
  noteRead(name: string): void;
  /** Whether a variable, property or file of this name must be kept from the script. */
  isWithheld(name: string): boolean;
}

export interface SystemProperties {
  /** A reference to null if it is not set. */
  get(name: string, at: Position): Value;
  set(name: string, value: Value, at: Position): undefined;
}

/** Every JVM defines these, and ws cannot know their values. */
const JAVA_PROPERTY = /^(java|sun|os|user|file|line|path)\./;

const OS_NAMES: Readonly<Record<string, string>> = { win32: "Windows 10", darwin: "Mac OS X" };

export class JavaSystem {
  constructor(
    private readonly dir: string,
    private readonly outside: Outside,
  ) {}

  variable(name: string, at: Position): Value {
    if (this.outside.isWithheld(name)) return new Unknown(`the secret in ${name}`, at);
    this.outside.noteRead(`env.${name}`);
    return new Reference(this.outside.inputs.variable(name) ?? null, `\${env.${name}}`);
  }

  file(written: string): FileHost {
    const { inputs, readable, budget, isWithheld } = this.outside;
    const isOnForeignDrive = /^[a-z]:/i.test(written) && !isAbsolute(written);
    // `~user` stays as it is written, to be refused where it is used.
    const expanded = isOnForeignDrive ? undefined : tryExpandHome(written);
    const path = expanded === undefined ? written : resolve(this.dir, expanded);
    const text = (at: Position): Value => {
      const real = realPath(path);
      const isPrivate = PRIVATE_FILE.test(real) || isWithheld(basename(real));
      if (isPrivate || !readable().some((dir) => isWithin(realPath(dir), real)))
        return new Unknown(`the content of ${path}`, at);
      const bytes = inputs.file(path);
      if (!bytes) throw new ScriptFailure(`${path} does not exist`, at, "the script reads it");
      const content = bytes.toString().replace(/^\uFEFF/, "");
      return budget.charge(content.replaceAll("\r\n", "\n"), at);
    };
    const onText =
      (name: string) =>
      (args: readonly Value[], at: Position): Value | undefined =>
        callBuiltIn(text(at), name, args, at, budget);
    const children = (at: Position, wanted = /./): Value[] => {
      if (!readable().some((dir) => isWithin(realPath(dir), realPath(path))))
        throw new NotEvaluated(`${path} lies outside the workspace`, at, "name what it holds");
      const names = inputs.listing(path).filter((name) => wanted.test(name));
      return names.map((name) => this.file(resolve(path, name)));
    };
    const withStream = (args: readonly Value[]): Value => {
      const block = args.at(-1);
      return block instanceof Closure ? block.run([this.file(path)]) : null;
    };
    const overChildren =
      (wanted?: RegExp) =>
      (args: readonly Value[], at: Position): Value | undefined =>
        callBuiltIn(children(at, wanted), "each", args, at, budget);
    const self = (): Value => this.file(path);
    return withMembers(new FileHost(path), {
      get: {
        text,
        name: () => basename(path),
        ...underNames(["path", "absolutePath", "canonicalPath"], () => path),
        ...underNames(["absoluteFile", "canonicalFile"], self),
        parent: () => dirname(path),
        directory: () => inputs.exists(path) && isFolder(path),
        parentFile: () => this.file(dirname(path)),
      },
      set: { text: refuseWrite, bytes: refuseWrite },
      methods: {
        ...underNames(WRITES, refuseWrite),
        toURI: self,
        toURL: self,
        readLines: onText("readLines"),
        eachLine: onText("eachLine"),
        // A stream serves only to be loaded as properties, and the file itself will do for that.
        newInputStream: self,
        newReader: self,
        withInputStream: withStream,
        withReader: withStream,
        listFiles: (_, at) => children(at),
        eachFile: overChildren(),
        eachDir: overChildren(/\/$/),
        exists: () => inputs.exists(path),
        isFile: () => inputs.exists(path) && !isFolder(path),
      },
    });
  }

  construct(type: string, args: readonly Value[], at: Position): Value | undefined {
    if (type === "File" && !args.some((it) => it instanceof Unknown))
      return this.file(args.map((it) => pathText(it, at)).join("/"));
    if (args.some((it) => it instanceof Unknown || typeof it === "number")) return undefined;
    if (/^File(InputStream|Reader)$/.test(type)) return this.construct("File", args, at);
    if (/^(Array|Linked)List$/.test(type)) return [...itemsOf(args[0], at)];
    if (/^(Linked)?HashMap$/.test(type)) return new Map(args[0] instanceof Map ? args[0] : []);
    return /^(Linked)?HashSet$/.test(type) ? setOf(itemsOf(args[0], at), at) : undefined;
  }

  global(name: string, properties: SystemProperties): Value | undefined {
    if (name === "Project") return openHost(name, { get: { DEFAULT_VERSION: () => UNSPECIFIED } });
    if (name === "File") return openHost(name, { get: { separator: () => "/" } });
    if (name === "Integer")
      return openHost(name, {
        methods: { parseInt: ([text = null], at) => cast(text, "int", at) },
      });
    // Holy Gradle's manual writes `k[stage]` for `k['stage']`.
    if (name === "stage") return name;
    if (name !== "System") return undefined;
    const lookUp = (read: (key: string, at: Position) => Value): Host =>
      withMembers(Object.assign(open(new Host(name)), { get: read }), {
        queries: {
          get: ([key], at) => read(textOf(key, at), at),
          getProperty: ([key], at) => read(textOf(key, at), at),
          getOrDefault: ([key, fallback = null], at) =>
            withFallback(read(textOf(key, at), at), fallback, at),
          containsKey: ([key], at) => {
            const value = read(textOf(key, at), at);
            return value instanceof Unknown ? value : known(value, at) !== null;
          },
        },
      });
    const env = lookUp((key, at) => this.variable(key, at));
    const system = (key: string, at: Position): Value => {
      const stated = properties.get(key, at);
      if (!(stated instanceof Reference) || stated.value !== null) return stated;
      const isWindows = process.platform === "win32";
      if (key === "os.name") return OS_NAMES[process.platform] ?? "Linux";
      if (key === "os.arch") return process.arch === "x64" ? "amd64" : process.arch;
      if (key === "file.separator") return "/";
      if (key === "user.dir") return this.dir;
      if (key === "user.home") return this.variable(isWindows ? "USERPROFILE" : "HOME", at);
      if (key === "user.name") return this.variable(isWindows ? "USERNAME" : "USER", at);
      return JAVA_PROPERTY.test(key) ? new Unknown(`the system property ${key}`, at) : stated;
    };
    const table = lookUp(system);
    table.set = (key, value, at) => properties.set(key, value, at) ?? true;
    return openHost(name, {
      get: { env: () => env, properties: () => table },
      methods: {
        getProperty: ([key, fallback = null], at) =>
          withFallback(system(textOf(key, at), at), fallback, at),
        setProperty: ([key, value = null], at) =>
          properties.set(textOf(key, at), value, at) ?? null,
        getenv: ([key], at) => (key === undefined ? env : this.variable(textOf(key, at), at)),
      },
    });
  }
}
