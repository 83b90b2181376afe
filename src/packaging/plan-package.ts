/** Decides what goes into one zip, and proves that a fetch will accept it. */
import { existsSync, lstatSync } from "node:fs";
import { join, resolve } from "node:path";
import { isDeepStrictEqual } from "node:util";
import { linkFollower } from "../cache/unpack/tree-plan.ts";
import { fileItem, itemFor } from "../formats/archive/zip/disk-items.ts";
import type { ZipItem } from "../formats/archive/zip/write.ts";
import { isScript, userScriptsOf } from "../manifest/find-manifest.ts";
import { AntPattern } from "../model/ant-pattern.ts";
import type { Project } from "../model/project.ts";
import type { FileSet, Package } from "../model/release.ts";
import { groupBy } from "../platform/collections.ts";
import { throwAll, WsError } from "../platform/error.ts";
import type { Emit } from "../platform/events.ts";
import { isFolder, listFolder } from "../platform/fs/files.ts";
import { isWithin, portableRelative, realPath } from "../platform/fs/paths.ts";
import { releaseOutputsOf } from "../workspace/outputs.ts";
import { readState } from "../workspace/state.ts";
import type { Workspace } from "../workspace/workspace.ts";
import { withReplacedText } from "./replace-text.ts";
import { reviewed } from "./review.ts";
import { type SelectedFile, selectFiles } from "./select-files.ts";

export class PackagePlanner {
  readonly #notOurs: ReadonlySet<string>;

  constructor(
    private readonly workspace: Workspace,
    private readonly project: Project,
    private readonly emit: Emit,
  ) {
    const root = workspace.root.dir;
    const placed = readState(root).placed.map(({ path }) => resolve(root, path));
    this.#notOurs = new Set([
      ...placed,
      ...workspace.projects.flatMap(({ dir }) => releaseOutputsOf(root, dir)),
      ...workspace.projects.flatMap(({ manifest }) =>
        isScript(manifest) ? userScriptsOf(manifest) : [],
      ),
      workspace.cache.root,
    ]);
  }

  /** `generated` are the entries that ws makes. The project's files win over `fallbacks`. */
  plan(pack: Package, generated: readonly ZipItem[], fallbacks: readonly ZipItem[]): ZipItem[] {
    const own = [
      ...pack.fileSets.flatMap((set) => this.#select(pack, set)),
      ...(pack.files ?? []).flatMap(([path, origin]) =>
        pack.keepsLinks ? itemFor(lstatSync(origin), path, origin) : fileItem(path, origin),
      ),
    ];
    const made = generated.map((item) => ({ ...item, origin: "" }));
    const items = this.#withoutRepeats(pack, [...made, ...own]);
    const paths = new Set(items.map(({ path }) => path));
    return [
      ...reviewed(pack, this.#withSoundLinks(pack, items).map(withReplacedText)),
      ...fallbacks.filter(({ path }) => !paths.has(path)),
    ];
  }

  /**
   * Refuses a module that names folders to pack and gets nothing from any, since a version is
   * published only once. One that packs from the project itself may simply have nothing built.
   */
  requireFiles(packages: readonly Package[]): void {
    const sets = packages.flatMap(({ fileSets }) => fileSets);
    const [first] = sets;
    const isMeant =
      packages.some(({ textFiles, meta, files }) => textFiles.size > 0 || meta || files) ||
      sets.some(({ from }) => from === this.project.dir);
    if (!first || isMeant) return;
    if (sets.some((set) => selectFiles(set, this.#notOurs).items.length > 0)) return;
    const causes = sets.flatMap((set) => set.include.map((it) => this.#whyUnmatched(set, it)));
    const message = `${this.project.id.name} would be published empty: its patterns match no file`;
    throw new WsError("package.empty", message, {
      position: first.position,
      hint: causes.find(Boolean) ?? "check `from` and `include`",
    });
  }

  #whyUnmatched(set: FileSet, pattern: string): string | undefined {
    const { from } = set;
    if (!existsSync(from)) return `${this.#shown(from)} does not exist`;
    if (!pattern.endsWith("/") && isFolder(join(from, pattern))) {
      return `for what is in that folder, write "${pattern}/**"`;
    }
    // Most zips unpack into one folder of their own.
    const { base } = new AntPattern(pattern);
    const [only, ...others] = listFolder(from).filter((entry) => entry.isDirectory());
    const inner = only && others.length === 0 && join(from, only.name);
    if (!inner || !base || !existsSync(join(inner, base))) return undefined;
    return `${base} is one folder further down: write \`from: ${this.#shown(inner)}\``;
  }

  #shown(origin: string): string {
    return origin ? portableRelative(this.project.dir, origin) : "a generated file";
  }

  #select(pack: Package, set: FileSet): readonly SelectedFile[] {
    const { root, cache } = this.workspace;
    const { position } = set;
    const homes = [root.dir, this.project.dir, cache.root].map(realPath);
    const { items, unmatched } = selectFiles(set, this.#notOurs);
    const stray =
      this.project !== root &&
      items.find(
        (it) => it.kind !== "link" && !homes.some((home) => isWithin(home, realPath(it.origin))),
      );
    if (stray) {
      throw new WsError("package.outside", `${this.project.id.name} would pack ${stray.origin}`, {
        position,
        hint: "a fetched project may pack only what lies in the workspace",
      });
    }
    for (const pattern of unmatched) {
      this.emit({
        type: "warning",
        message: `"${pattern}" matches nothing for the package ${pack.name}`,
        position,
        hint: this.#whyUnmatched(set, pattern),
      });
    }
    return set.replace ? items.map((item) => ({ ...item, replace: set.replace })) : items;
  }

  #withoutRepeats({ name, position }: Package, items: readonly SelectedFile[]): SelectedFile[] {
    const byPath = groupBy(items, ({ path }) => path);
    const clash = (first: SelectedFile, second: SelectedFile): WsError =>
      new WsError("package.duplicate", `two files would be ${first.path} in the package ${name}`, {
        position,
        details: [first, second].map(({ origin }) => this.#shown(origin)),
        hint: "exclude one, or give them different `to` folders",
      });
    throwAll(
      [...byPath.values()].flatMap(([first, ...rest]) => {
        const rival = rest.find(
          (it) => it.origin !== first.origin && (it.kind !== "folder" || first.kind !== "folder"),
        );
        const above = first.path
          .split("/")
          .map((_, depth, names) => byPath.get(names.slice(0, depth).join("/"))?.[0]);
        const blocker = above.find((it) => it && it.kind !== "folder");
        return rival ? clash(first, rival) : blocker ? clash(blocker, first) : [];
      }),
    );
    return [...byPath.values()].map((copies) => {
      const [replaced, ...others] = copies.filter((it) => it.replace && it.kind !== "folder");
      if (others.every((it) => isDeepStrictEqual(it.replace, replaced?.replace))) {
        return replaced ?? copies[0];
      }
      const message = `${copies[0].path} is in the package ${name} with two different \`replace\``;
      const hint = "take it once, and list all its replacements there";
      throw new WsError("package.duplicate", message, { position, hint });
    });
  }

  /** No fetch unpacks a link that leaves its tree. A file can stand in for one; a folder cannot. */
  #withSoundLinks({ name, position }: Package, items: readonly SelectedFile[]): SelectedFile[] {
    const targetOf = (item: SelectedFile): string => Buffer.from(item.source).toString();
    const links = items.filter(({ kind }) => kind === "link");
    const follow = linkFollower(links.map((link) => [link.path, targetOf(link)]));
    return items.map((item) => {
      if (item.kind !== "link" || follow(item.path) !== undefined) return item;
      const link = this.#shown(item.origin);
      const problem = `the link ${link} leads out of the package ${name}, to ${targetOf(item)}`;
      const leadsToFile = existsSync(item.origin) && !isFolder(item.origin);
      if (!leadsToFile || this.project !== this.workspace.root) {
        throw new WsError("package.link", problem, {
          position,
          hint: "exclude it, or pack what it leads to",
        });
      }
      this.emit({ type: "warning", message: `${problem}, so the file itself is packed` });
      return { ...fileItem(item.path, item.origin), replace: item.replace };
    });
  }
}
