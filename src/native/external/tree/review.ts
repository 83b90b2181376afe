/** Checks each file that a project with `buildWith` is about to publish. */
import { homedir } from "node:os";
import type { Variant } from "../../../model/configuration-set.ts";
import type { Machine } from "../../../model/native.ts";
import type { Project } from "../../../model/project.ts";
import type { Package, PackedFile } from "../../../model/release.ts";
import { getOrCreate } from "../../../platform/collections.ts";
import { chunksOf } from "../../../platform/fs/files.ts";
import { isWithin, portableRelative } from "../../../platform/fs/paths.ts";
import type { Session } from "../../../session/session.ts";
import { installDir, variantDir } from "../../graph/output-folders.ts";
import type { Builder } from "../../plan/builder.ts";
import { workspaceNative } from "../../plan/variants.ts";
import { withoutBuilderPaths } from "./builder-paths.ts";
import { type BuilderFolder, dependencyFolders } from "./dependency-paths.ts";
import { declaredMachine, isForOtherMachines, machineMismatch } from "./machines.ts";
import { strippedDir } from "./packages.ts";
import { PathPattern } from "./path-pattern.ts";
import { firstBytes, textKindOf } from "./text-file.ts";

function holds(file: string, text: string): boolean {
  const wanted = Buffer.from(text);
  let window = Buffer.alloc(0);
  for (const chunk of chunksOf(file)) {
    window = Buffer.concat([window.subarray(-wanted.length), chunk]);
    if (window.includes(wanted)) return true;
  }
  return false;
}

export class PackageReviewer {
  readonly #folders = new Map<Variant, PathPattern<BuilderFolder>>();
  readonly #searched = new Set<string>();

  constructor(
    private readonly session: Session,
    private readonly builder: Builder,
    private readonly project: Project,
    private readonly variants: readonly Variant[],
  ) {}

  withReview(pack: Package): Package {
    const platform = this.#platformNamedBy(pack);
    return { ...pack, review: (file) => this.#review(file, platform) };
  }

  /** As in `import_arm64_Release`. */
  #platformNamedBy({ name, configuration }: Package): string | undefined {
    const words = `_${name}_${configuration}_`.replaceAll("-", "_");
    const named = [...new Set(this.variants.flatMap(({ platform }) => platform ?? []))].filter(
      (platform) => words.includes(`_${platform.replaceAll("-", "_")}_`),
    );
    return named.find((longest) => named.every((it) => longest.includes(it)));
  }

  #review(file: PackedFile, platform: string | undefined): Uint8Array | undefined {
    const { project } = this;
    const { origin } = file;
    for (const variant of this.variants) {
      const homes = [installDir(project, variant), strippedDir(project, variant)];
      const home = homes.find((dir) => isWithin(dir, origin));
      if (!home) continue;
      const path = portableRelative(home, origin);
      this.#checkMachine(origin, path, platform ?? variant.platform);
      this.#warnOfCompiledPrefix(origin, path, variant);
      const folders = getOrCreate(this.#folders, variant, () => this.#builderFolders(variant));
      return withoutBuilderPaths(file, path, folders);
    }
    const variant = this.variants.find((it) => isWithin(variantDir(project, it), origin));
    this.#checkMachine(origin, file.path, platform ?? variant?.platform);
    return undefined;
  }

  #machineOf(platform: string): Machine | undefined {
    const { chosen, locator } = this.builder;
    const { platforms } = workspaceNative(locator.projects);
    return chosen.get(platform)?.machine ?? declaredMachine(platform, platforms);
  }

  #checkMachine(file: string, path: string, platform: string | undefined): void {
    const wanted = platform && !isForOtherMachines(path) && this.#machineOf(platform);
    const error = wanted && machineMismatch(file, portableRelative(this.project.dir, file), wanted);
    if (error) throw error;
  }

  /** Many libraries hold their prefix as a default that users can override, so it is no error. */
  #warnOfCompiledPrefix(file: string, path: string, variant: Variant): void {
    if (this.#searched.has(file) || /\.(debug|pdb)$|\.dSYM\//.test(path)) return;
    this.#searched.add(file);
    const tree = installDir(this.project, variant);
    if (textKindOf(path, firstBytes(file)) || !holds(file, tree)) return;
    this.session.emit({
      type: "warning",
      message: `${path} has the absolute path ${tree} compiled in, which users do not have`,
      hint: "if it looks for files there, make it find them from its own place",
    });
  }

  #builderFolders(variant: Variant): PathPattern<BuilderFolder> {
    const { project, builder } = this;
    const { workspace, locator } = builder;
    return new PathPattern<BuilderFolder>([
      { dir: installDir(project, variant), role: "the install tree", isInstallTree: true },
      { dir: variantDir(project, variant), role: "the build folder" },
      { dir: project.dir, role: "the project's folder" },
      ...dependencyFolders(locator, project, variant),
      ...locator.projects.map(({ dir }) => ({ dir, role: "the workspace" })),
      { dir: workspace.cache.root, role: "the cache" },
      { dir: this.session.settings.home, role: "the home folder of ws" },
      { dir: homedir(), role: "the builder's home folder" },
    ]);
  }
}
