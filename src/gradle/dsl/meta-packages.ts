/** `includeBuildScript { }`, which makes a package a meta-package. */
import { DEFAULT_CREDENTIAL } from "../../model/secret.ts";
import type { Position } from "../../platform/error.ts";
import { portableRelative } from "../../platform/fs/paths.ts";
import { type Host, isTrue, itemsOf, textOf, type Value } from "../groovy/values.ts";
import { allProjectsOf, flat, modelHost, type ProjectContext } from "./context.ts";
import { SourceDependencyHost } from "./dependencies.ts";
import type { Draft } from "./draft.ts";

/** Whether the text holds anything but comments. */
function isCode(text: string): boolean {
  return text.replace(/\/\*[\s\S]*?\*\/|\/\/.*/g, "").trim() !== "";
}

function writePinned(context: ProjectContext, draft: Draft, pinned: readonly Value[]): void {
  const { root } = context.build;
  const { at } = draft;
  const all = allProjectsOf(root).flatMap(({ host }) =>
    itemsOf(host.get("sourceDependencies", at), at),
  );
  // A script that goes over all means also those that only a ws.yaml declares.
  const isAll = all.length > 0 && all.every((it) => pinned.includes(it));
  const names = pinned.map((it) =>
    it instanceof SourceDependencyHost ? portableRelative(root.dir, it.dir) : it,
  );
  draft.add("pinnedSourceDependencies", isAll ? ["*"] : [...new Set(names)], at);
}

export function buildScriptOf(context: ProjectContext, draft: Draft): Host {
  const pinned: Value[] = [];
  context.atEnd.push(() => writePinned(context, draft, pinned));
  draft.set("unpackToCache", false, draft.at);
  const add = ([written]: readonly Value[], at: Position): void => {
    const text = textOf(written, at);
    const hasDependencies = pinned.length > 0 || draft.fields.has("packedDependencies");
    const lines = text.split("\n").map((line) => `# ${line.replace(/^\s*\/\/ ?/, "")}`.trimEnd());
    draft.add(hasDependencies ? "bottom" : "top", lines, at);
    if (!isCode(text)) return;
    context.unsupported.push({
      step: "package",
      severity: "warning",
      message: "this code has no effect in the meta-package, whose ws.yaml holds it as a comment",
      position: at,
      hint: "a meta-package takes the project's own rules, such as `force`: state it there",
    });
  };
  const addPinnedSourceDependency = (args: readonly Value[], at: Position): void => {
    for (const it of flat(args))
      pinned.push(it instanceof SourceDependencyHost ? it : textOf(it, at));
  };
  const addPackedDependency = ([name, ...mappings]: readonly Value[], at: Position): void => {
    const packed = draft.child("packedDependencies", at);
    packed.list(textOf(name, at), at);
    packed.add(textOf(name, at), flat(mappings), at);
  };
  return modelHost(context, "includeBuildScript", {
    set: {
      unpackToCache: (value, at) =>
        draft.set("unpackToCache", isTrue(value, at) ? null : false, at),
      generateSettingsFileForSubprojects: (value, at) =>
        draft.set("ignoreManifests", isTrue(value, at) ? null : true, at),
      createDefaultSettingsFile: () => null,
    },
    methods: {
      add,
      addPinnedSourceDependency,
      addPackedDependency,
      addIvyRepository: ([url = null, credential = DEFAULT_CREDENTIAL], at) =>
        void draft
          .append("ivyRepositories", at)
          .set("ivy", url, at)
          .set("credentials", credential, at),
      // These two serve promotion, which `ws promote` does without a script.
      addPublishPackages: (_, at) => context.build.noteSkipped("addPublishPackages", at),
      addRepublishing: (_, at) => context.build.noteSkipped("addRepublishing", at),
    },
  });
}
