/** Runs the scripts of a Holy Gradle workspace, and gives the manifests that they amount to. */
import { basename, dirname, join } from "node:path";
import { MANIFEST, SETTINGS_FILE } from "../manifest/file-names.ts";
import { manifestIn, userScriptsOf } from "../manifest/find-manifest.ts";
import type { Script, ScriptBuild, ScriptRequest } from "../manifest/script.ts";
import { WsError } from "../platform/error.ts";
import { isFolder } from "../platform/fs/files.ts";
import { isWithin, portableRelative, upwardsFrom } from "../platform/fs/paths.ts";
import { abridge, suggest } from "../platform/text/wording.ts";
import { GradleBuild } from "./build.ts";
import { SourceDependencyHost } from "./dsl/dependencies.ts";
import { ExtraProperties } from "./dsl/extra-properties.ts";
import { warnOfIgnoredFlags } from "./finish-project.ts";
import { parseSettings } from "./generated-section.ts";
import type { GradleProject, ProjectFiles } from "./gradle-project.ts";
import { parseGroovy } from "./groovy/parser.ts";
import { scriptError } from "./groovy/syntax.ts";
import { itemsOf } from "./groovy/values.ts";
import { BuildProperties, type PropertyFiles } from "./properties.ts";
import { ScriptFiles } from "./script-files.ts";
import { scriptOf } from "./script-result.ts";
import { Runtime, ScriptWorld, type Trust } from "./script-world.ts";
import { listedFolders, ProjectDescriptor, SUBPROJECTS_FILE, settingsHost } from "./settings.ts";

class BuildReader {
  readonly root: ProjectDescriptor;
  readonly #runtime: Runtime;
  readonly #build: GradleBuild;
  readonly #world: ScriptWorld;

  private constructor(
    private readonly request: ScriptRequest,
    private readonly files: ScriptFiles,
    private readonly shared: PropertyFiles,
  ) {
    const { file, inputs, emit, rootDir } = request;
    const dir = dirname(file);
    this.#runtime = new Runtime(rootDir, inputs, new BuildProperties(shared, inputs), emit);
    this.#build = new GradleBuild(this.#runtime, files);
    this.#world = new ScriptWorld(this.#runtime, dir, dir === rootDir ? "root" : "fetched");
    const start = { file, line: 1, column: 1, excerpt: "" };
    this.root = new ProjectDescriptor(basename(dir), dir, "included", start);
  }

  /** Only the root of a workspace has settings. */
  static async open(request: ScriptRequest): Promise<BuildReader> {
    const files = new ScriptFiles(request);
    const isRoot = dirname(request.file) === request.rootDir;
    const shared = await files.sharedProperties(isRoot ? request.rootDir : undefined);
    const reader = new BuildReader(request, files, shared);
    if (isRoot) await reader.#readSettings();
    return reader;
  }

  async configure(): Promise<ScriptBuild> {
    const { checkouts, emit, rootDir } = this.request;
    const build = this.#build;
    for (const dir of checkouts) this.root.addCheckout(dir, "checkout");
    const texts: string[] = [];
    for (const descriptor of this.root.all) {
      const world =
        descriptor === this.root
          ? this.#world
          : new ScriptWorld(this.#runtime, descriptor.dir, this.#trustIn(descriptor));
      build.add(descriptor, await this.#filesOf(descriptor, texts), world);
    }
    const projects = build.configure();
    if (this.#world.trust === "root") warnOfIgnoredFlags(build.root, this.shared.flags);
    const scripts = new Map<string, Script>();
    for (const project of projects) {
      const { world, files } = project;
      const skipped = describeSkipped(world, files.scriptFile);
      const file = portableRelative(rootDir, files.scriptFile);
      const message = `note: in ${file}, ws skipped ${abridge(skipped, 5).join(", ")}`;
      if (skipped.length > 0) emit({ type: "notice", message });
      if (files.isScripted)
        scripts.set(project.dir, scriptOf(project, this.#runtime.properties, skipped));
    }
    const listed = this.root.all.filter(({ membership }) => membership === "listed");
    return {
      scripts,
      folders: new Set(this.root.all.map(({ dir }) => dir)),
      listed: listed.map(({ dir }) => dir),
      missingProjects: [...build.placeholders].flatMap(([path, it]) => missing(path, it, projects)),
    };
  }

  /** The source dependencies declared so far that have a manifest but are not yet projects. */
  checkoutsLeftOut(): string[] {
    const { at } = this.root;
    const declared = this.#build.projects.flatMap(({ host }) =>
      itemsOf(host.get("sourceDependencies", at), at),
    );
    return declared
      .flatMap((it) => (it instanceof SourceDependencyHost ? it.dir : []))
      .filter((dir) => !this.root.all.some((it) => it.dir === dir))
      .filter((dir) => manifestIn(dir, this.request.inputs, "unless it is another tool's"));
  }

  async #readSettings(): Promise<void> {
    const { root } = this;
    const [build, world] = [this.#build, this.#world];
    const { speculation, properties } = this.#runtime;
    const file = join(root.dir, SETTINGS_FILE);
    const script = parseSettings(await this.files.text(file), file);
    const source = properties.ofProject(this.shared.root, world.read, () => false);
    const settings = settingsHost({
      root,
      speculation,
      system: world.system,
      gradle: build.gradle,
      extras: new ExtraProperties({
        speculation,
        source,
        beforeSet: () => {},
        hidesSecrets: () => false,
      }),
      applyScript: (host, written, at) => build.applyScript(host, root.dir, written, at),
    });
    world.interpreter.run(script, settings);
    build.lifecycle.announce("settingsEvaluated", settings);
    const list = await this.files.text(join(root.dir, SUBPROJECTS_FILE));
    const listed = listedFolders(list, root.dir);
    const hasManifest = (dir: string): boolean =>
      this.request.inputs.exists(join(dir, MANIFEST)) || this.#scriptIn(dir) !== undefined;
    for (const dir of listed.filter(hasManifest)) root.addCheckout(dir, "listed");
  }

  #scriptIn(dir: string, buildFileName?: string): string | undefined {
    const names = buildFileName ? [buildFileName] : [`${basename(dir)}.gradle`, "build.gradle"];
    const files = names.map((name) => join(dir, name));
    return files.find((file) => this.request.inputs.exists(file) && !isFolder(file));
  }

  /** A folder outside the root's, or in a checkout of its own, may have come from anywhere. */
  #trustIn({ dir, membership }: ProjectDescriptor): Trust {
    const { rootDir, inputs } = this.request;
    const below = upwardsFrom(dir).filter((it) => it !== rootDir && isWithin(rootDir, it));
    const isCheckout = (it: string): boolean =>
      [".git", ".hg", ".svn"].some((name) => inputs.exists(join(it, name)));
    const isOwn = /included|parent/.test(membership) && below.length > 0 && !below.some(isCheckout);
    return isOwn ? "subproject" : "fetched";
  }

  /** `texts` gathers the scripts, since one that comes earlier can ask about this project. */
  async #filesOf(descriptor: ProjectDescriptor, texts: string[]): Promise<ProjectFiles> {
    const { dir, buildFileName, membership } = descriptor;
    const { inputs, file: rootScript } = this.request;
    const isRoot = descriptor === this.root;
    const found = isRoot && !buildFileName ? rootScript : this.#scriptIn(dir, buildFileName);
    const isScripted = isRoot || !inputs.exists(join(dir, MANIFEST));
    const scriptFile = found ?? join(dir, buildFileName ?? "build.gradle");
    const hasScript = isScripted && found !== undefined;
    const scripts = [];
    for (const file of hasScript ? [scriptFile, ...userScriptsOf(scriptFile)] : []) {
      texts.push(await this.files.text(file));
      scripts.push(parseGroovy(texts.at(-1) ?? "", file));
    }
    const [script = [], ...userScripts] = scripts;
    const isAsked =
      membership !== "parent" && isFolder(dir) && texts.some((it) => /\bsourceControl\b/.test(it));
    return {
      scriptFile,
      hasScript: hasScript || !isScripted,
      isScripted,
      script,
      userScripts,
      properties:
        this.#world.trust === "root" && isRoot
          ? this.shared.root
          : await this.files.propertiesIn(dir),
      sourceControl: isAsked && isScripted ? await this.request.sourceControl(dir) : undefined,
    };
  }
}

function describeSkipped({ skipped }: ScriptWorld, scriptFile: string): string[] {
  return [...skipped].map(([what, { file, line }]) =>
    file === scriptFile ? `${what} (line ${line})` : `${what} (${basename(file)}, line ${line})`,
  );
}

/** An absent project is an error only if a script configures it or depends on it. */
function missing(
  path: string,
  placeholder: GradleProject,
  projects: readonly GradleProject[],
): WsError[] {
  if (!placeholder.isDependedOn && !placeholder.draft.hasContent) return [];
  const paths = projects.map((it) => it.path);
  const hint = `include it in ${SETTINGS_FILE}; ${suggest(path, paths)}`;
  return [scriptError(`there is no project "${path}"`, placeholder.descriptor.at, hint)];
}

async function withinLimits<T>(file: string, work: () => Promise<T>): Promise<T> {
  try {
    return await work();
  } catch (error) {
    if (!(error instanceof RangeError)) throw error;
    throw new WsError("manifest.script", `${file} builds values that are too large or too deep`, {
      hint: "make it simpler, or use a ws.yaml",
    });
  }
}

/** After a failure it tries again with any new source dependencies, which a script may need. */
export async function readBuild(request: ScriptRequest): Promise<ScriptBuild> {
  const reader = await withinLimits(request.file, () => BuildReader.open(request));
  try {
    return await withinLimits(request.file, () => reader.configure());
  } catch (error) {
    const more = dirname(request.file) === request.rootDir ? reader.checkoutsLeftOut() : [];
    if (more.length === 0) throw error;
    return readBuild({ ...request, checkouts: [...request.checkouts, ...more] });
  }
}

/** The folders of the projects that the settings name. No project's script is run. */
export function includedFolders(request: ScriptRequest): Promise<string[]> {
  return withinLimits(request.file, async () =>
    (await BuildReader.open(request)).root.all.map(({ dir }) => dir),
  );
}
