/** `packageArtifacts`. Only an `include` copies files, where in ws.yaml `from` alone takes all. */
import { posix } from "node:path";
import { AntPattern } from "../../model/ant-pattern.ts";
import type { Position } from "../../platform/error.ts";
import { configure, type Members, withMembers } from "../groovy/members.ts";
import { Closure, concatenate, Host, textOf, type Value } from "../groovy/values.ts";
import { Container } from "./container.ts";
import { flat, inModel, modelHost, type ProjectContext, textKeys } from "./context.ts";
import { asPath, asText, type Draft, pathText, plainText, type Text } from "./draft.ts";
import { buildScriptOf } from "./meta-packages.ts";

/** Left out unless an `include` names it exactly, as `.gradle` and `packages` are in ws.yaml. */
const OWN_SCRIPT = "build.gradle";

interface Includes {
  readonly patterns: Text[];
  readonly replacements: (readonly [Text, Text])[];
}

/** A package, or a `from("folder") { }` inside one. */
class FileSetBlock {
  from: Text | undefined;
  to: Text | undefined;
  /** The first has no replacements. */
  readonly includes: [Includes, ...Includes[]] = [{ patterns: [], replacements: [] }];
  readonly excludes: Text[] = [];
  readonly textFiles: { readonly path: string; readonly lines: Value[]; readonly at: Position }[] =
    [];
  readonly children: FileSetBlock[] = [];

  constructor(
    readonly at: Position,
    readonly parent?: FileSetBlock,
  ) {}

  /** This one, and all inside it. */
  get all(): FileSetBlock[] {
    return [this, ...this.children.flatMap((it) => it.all)];
  }

  get allExcludes(): Text[] {
    return [...(this.parent?.allExcludes ?? []), ...this.excludes];
  }
}

function leadsOut(path: Text | undefined): boolean {
  return /^(\.\.(\/|$)|\/|[a-z]:)/i.test(posix.normalize(plainText(path ?? ".")));
}

function fileSetMembers(context: ProjectContext, set: FileSetBlock): Members {
  const patternsIn = (args: readonly Value[], at: Position): Text[] =>
    flat(args).flatMap((it) => (it instanceof Closure ? [] : asPath(it, at)));
  const include = (args: readonly Value[], at: Position): void => {
    const patterns = patternsIn(args, at);
    const replacements: Includes["replacements"] = [];
    const replace = ([text, other]: readonly Value[], where: Position): void =>
      void replacements.push([asText(text, where), asText(other, where)]);
    configure(modelHost(context, "include", { methods: { replace } }), args.at(-1));
    if (replacements.length > 0) set.includes.push({ patterns, replacements });
    else set.includes[0].patterns.push(...patterns);
  };
  const setFrom = (dir: Value, at: Position): void => {
    set.from = asText(context.pathOf(dir, at), at);
  };
  const from = ([dir = null, block]: readonly Value[], at: Position): void => {
    if (!(block instanceof Closure)) return void setFrom(dir, at);
    const child = new FileSetBlock(at, set);
    const isBelow =
      set.from !== undefined && !(dir instanceof Host) && !/^(\/|[a-z]:)/i.test(textOf(dir, at));
    const path = context.pathOf(dir, at);
    child.from = asText(isBelow ? concatenate([set.from ?? "", "/", path], at) : path, at);
    child.to = child.from;
    set.children.push(child);
    configure(modelHost(context, "from", fileSetMembers(context, child)), block);
  };
  const includeTextFile = ([file, block]: readonly Value[], at: Position): void => {
    const lines: Value[] = [];
    const add = (more: readonly Value[], where: Position): void =>
      void lines.push(...more.map((it) => asText(it, where)));
    set.textFiles.push({ path: pathText(file, at), lines, at });
    configure(modelHost(context, "includeTextFile", { methods: { add } }), block);
  };
  const exclude = (args: readonly Value[], at: Position): void =>
    void set.excludes.push(...flat(args).map((it) => asPath(it, at)));
  return {
    set: { from: setFrom, to: (value, at) => Object.assign(set, { to: asPath(value, at) }) },
    methods: { include, exclude, from, includeTextFile },
  };
}

function writeFiles(draft: Draft, set: FileSetBlock, { patterns, replacements }: Includes): void {
  const { at } = set;
  const texts = set.includes.flatMap((it) => it.patterns).map(plainText);
  const takesScript = patterns.some((it) => new AntPattern(plainText(it)).matches(OWN_SCRIPT));
  const implied = takesScript && !texts.includes(OWN_SCRIPT) ? [OWN_SCRIPT] : [];
  draft.set("from", set.from ?? null, at).set("to", set.to ?? null, at);
  draft.add("include", patterns, at).add("exclude", [...set.allExcludes, ...implied], at);
  for (const [text, other] of replacements)
    draft.append("replace", at).set("text", text, at).set("with", other, at);
}

function writePackage(
  context: ProjectContext,
  name: string,
  draft: Draft,
  top: FileSetBlock,
): void {
  const stray = top.all.find((set) => set !== top && set.to === set.from && leadsOut(set.to));
  if (stray) {
    context.unsupported.push({
      step: "package",
      severity: "error",
      message: `these files would lie outside the zip of ${name}, since they keep their folder`,
      position: stray.at,
      hint: 'say where they go, with `to "."`',
    });
    for (const set of top.all) if (set !== top && leadsOut(set.to)) set.to = undefined;
  }
  const parts = top.all.flatMap((set) =>
    set.includes
      .filter(({ patterns }) => patterns.length > 0)
      .map((includes) => ({ set, includes })),
  );
  for (const { set, includes } of parts) {
    const isOnly = parts.length === 1 && set === top;
    writeFiles(isOnly ? draft : draft.append("contents", set.at), set, includes);
  }
  for (const { to = ".", textFiles } of top.all) {
    for (const { path, lines, at } of textFiles) {
      const [files, key] = [draft.child("includeTextFile", at), posix.join(plainText(to), path)];
      files.list(key, at);
      files.add(key, lines, at);
    }
  }
}

export function packageArtifactsOf(context: ProjectContext): Container {
  return new Container(context, "packageArtifacts", (name, where) => {
    const draft = context.draft.child("packageArtifacts", where).child(name, where);
    const set = new FileSetBlock(where);
    context.atEnd.push(() => writePackage(context, name, draft, set));
    const host = new Host(`the package ${name}`, () => name);
    inModel(context, host, fileSetMembers(context, set));
    let buildScript: Host | undefined;
    const includeBuildScript = (at: Position): Host => {
      if (!buildScript) host.beforeChange?.(at);
      buildScript ??= buildScriptOf(context, draft.child("includeBuildScript", at));
      return buildScript;
    };
    return withMembers(host, {
      get: { configuration: () => draft.get("configuration") ?? name, includeBuildScript },
      // A meta-package of ws needs no settings file.
      set: { ...textKeys(() => draft, "configuration").set, createDefaultSettingsFile: () => null },
      methods: { includeSettingsFile: () => null },
    });
  });
}
