/** What every IDE needs to know of a workspace. */
import type { Variant } from "../../model/configuration-set.ts";
import type { Project } from "../../model/project.ts";
import { HEADER } from "../../native/graph/layout.ts";
import { type Binary, compileClosure } from "../../native/graph/library.ts";
import { groupBy } from "../../platform/collections.ts";
import { keyOf } from "../../platform/digest.ts";
import type { ExportModel, VariantView } from "../export-model.ts";

export interface IdeCompileSettings {
  readonly includeDirs: readonly string[];
  readonly defines: readonly string[];
  readonly standards: readonly string[];
  readonly output: string | undefined;
}

export interface IdeTarget {
  /** Unique in the workspace. */
  readonly name: string;
  readonly project: Project;
  readonly kind: Binary["component"]["kind"];
  readonly sources: readonly string[];
  readonly headers: readonly string[];
  /** By variant, for those that it is built in. */
  readonly setups: ReadonlyMap<string, IdeCompileSettings>;
}

export interface IdeModel {
  readonly name: string;
  readonly root: string;
  /** The command that runs ws. */
  readonly ws: readonly string[];
  readonly variants: readonly Variant[];
  readonly parts: readonly IdeTarget[];
}

/** The same in every run, so that an IDE keeps its settings. */
export function stableId(length: number, ...names: string[]): string {
  return keyOf(names, length).toUpperCase();
}

/** The arguments for ws that run a task in a variant. */
export function taskArgs(
  { root }: IdeModel,
  task: string,
  { platform, configuration, flavor }: Variant = {},
): string[] {
  const options = Object.entries({ platform, configuration, flavor }).flatMap(([axis, value]) =>
    value ? [`--${axis}`, value] : [],
  );
  return ["--project-dir", root, task, ...options];
}

export function buildTaskOf({ kind, project }: IdeTarget, { root }: IdeModel): string {
  return `${project.dir === root ? "" : `${project.id.name}:`}${kind === "test" ? "test" : "build"}`;
}

function compileSettingsOf(
  { includeDirs, dependencies, settings, output }: Binary,
  { context }: VariantView,
): IdeCompileSettings {
  const used = compileClosure(dependencies);
  const own = [...settings.publicDefines, ...settings.defines];
  if (context.target.buildType.optimized) own.unshift("NDEBUG");
  return {
    includeDirs: [...new Set([...includeDirs, ...used.flatMap((it) => it.includeDirs)])],
    defines: [...new Set([...own, ...used.flatMap((it) => it.defines)])],
    standards: settings.standard,
    output,
  };
}

export function ideModelOf(model: ExportModel, ws: readonly string[]): IdeModel {
  const { locator, variants } = model;
  const { root } = model.workspace;
  const found = variants.flatMap((variant) => {
    const view = model.view(variant);
    const binaries = locator.projects.flatMap((project) =>
      view.binaries.of(project, variant.flavor, ["executable", "library", "test"]),
    );
    return binaries.map((binary) => ({ binary, view }));
  });
  const groups = [...groupBy(found, ({ binary }) => binary.component).values()];
  const parts = groups.map((group): IdeTarget => {
    const { project, component } = group[0].binary;
    const isShared = groups.some(
      ([{ binary }]) => binary.component !== component && binary.component.name === component.name,
    );
    const headers = group.flatMap(({ binary, view }) =>
      binary.includeDirs.flatMap((dir) => view.context.files.matching(dir, "**")),
    );
    const setups = group.map(
      ({ binary, view }) => [view.name, compileSettingsOf(binary, view)] as const,
    );
    return {
      name: isShared ? `${project.id.name}-${component.name}` : component.name,
      project,
      kind: component.kind,
      sources: [...new Set(group.flatMap(({ binary }) => binary.sources.map(({ file }) => file)))],
      headers: [...new Set(headers)].filter((file) => HEADER.test(file)),
      // Of a library's linkages the first counts.
      setups: new Map(setups.toReversed()),
    };
  });
  // An IDE starts the first program.
  parts.sort((a, b) => Number(b.kind === "executable") - Number(a.kind === "executable"));
  return { name: root.id.name, root: root.dir, ws, variants, parts };
}
