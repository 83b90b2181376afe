/** Writes the ws.yaml that says what a Holy Gradle script says, and proves that it does. */
import { basename, join } from "node:path";
import { SUBPROJECTS_FILE } from "../gradle/settings.ts";
import { foldAxes, formatManifest } from "../gradle/to-yaml.ts";
import { differences } from "../manifest/compare.ts";
import { MANIFEST } from "../manifest/file-names.ts";
import { isScript, userScriptsOf } from "../manifest/find-manifest.ts";
import { loadManifests, type Manifests } from "../manifest/load.ts";
import type { Script } from "../manifest/script.ts";
import { toPlain } from "../manifest/tree.ts";
import type { Project } from "../model/project.ts";
import { LOOKS_SECRET } from "../model/secret.ts";
import { messageOf, WsError } from "../platform/error.ts";
import { lookAt, writeAtomically } from "../platform/files.ts";
import { PretendInputs } from "../platform/inputs.ts";
import { loadProjects, projectIn } from "../workspace/load.ts";
import { loadContext } from "../workspace/manifests.ts";
import { requireRoot } from "../workspace/root.ts";
import type { Session } from "../workspace/session.ts";

export interface MigrationReport {
  readonly dryRun: boolean;
  readonly file: string;
  readonly text: string;
  readonly notCarriedOver: readonly string[];
}

function refusal(script: string, parts: readonly string[], advice: string): WsError {
  const message = `the ws.yaml would not mean what ${basename(script)} does, so it was not written`;
  return new WsError("migrate.differs", message, {
    details: [`they differ in: ${parts.join(", ")}`],
    hint: `ws keeps reading the script; ${advice}`,
  });
}

function leftBehind(project: Project, script: Script, text: string): string[] {
  const outside = [...script.properties].filter(
    ([name, value]) => value === undefined && text.includes(`\${${name}`),
  );
  return [
    ...script.skipped.map((what) => `${what}, which ws does not evaluate`),
    ...script.logins.map(({ name }) => `the password for ${name}: run \`ws login ${name}\``),
    ...outside.map(
      ([name]) => `the value of the property ${name}: set it in <WS_HOME>/config.yaml, or pass -P`,
    ),
    ...script.unsupported
      .filter(({ step, severity }) => severity === "error" || step === "package")
      .map(({ message, position }) => `line ${position.line}: ${message}`),
    ...userScriptsOf(project.manifest)
      .filter((file) => lookAt(file))
      .map((file) => `${basename(file)}: its place is ws.user.yaml`),
    ...(lookAt(join(project.dir, SUBPROJECTS_FILE))
      ? [`${SUBPROJECTS_FILE}: list under subprojects any folder that is no source dependency`]
      : []),
    ...script.fixed.map(
      (what) =>
        `the use of ${what} in a condition or a calculation: its present outcome is written`,
    ),
  ];
}

/** Gradle's defaults for a subproject's group and version are nothing that its script says. */
function changes(was: Project, is: Project, { defaults }: Script): string[] {
  const isDefault = (key: "group" | "version"): boolean => was.id[key] === defaults[key];
  const { group, version } = was.id;
  const id = {
    ...is.id,
    ...(isDefault("group") && { group }),
    ...(isDefault("version") && { version }),
  };
  return differences(was, { ...is, id });
}

function lostDefaults({ id }: Project, { defaults }: Script): string[] {
  const keys = (["group", "version"] as const).filter((key) => id[key] === defaults[key]);
  return keys.map(
    (key) => `Gradle's default ${key} of ${id.name}, "${id[key]}": it takes the root's`,
  );
}

/** With the properties that the script refers to and its own files give, but for secrets. */
function manifestText(script: Script, project: Project): string {
  const plain = toPlain(script.referring) as Record<string, Record<string, unknown>>;
  const main = project.configurationSets.get("main");
  if (main && plain.packageArtifacts)
    plain.packageArtifacts = foldAxes(plain.packageArtifacts, main);
  const body = JSON.stringify(plain);
  const referred = [...script.properties].filter(
    ([key]) => body.includes(`\${${key}`) && !/^(group|version)$/.test(key),
  );
  const own = referred.filter(([key, value]) => value !== undefined && !LOOKS_SECRET.test(key));
  return formatManifest(own.length > 0 ? { ...plain, properties: Object.fromEntries(own) } : plain);
}

export async function migrate(session: Session, name?: string): Promise<MigrationReport> {
  const root = requireRoot(session);
  const workspace = await loadProjects(session, root);
  const { dir, manifest } = projectIn(workspace, session, name);
  const file = join(dir, MANIFEST);
  if (manifest === file)
    throw new WsError("usage.migrated", `${file} exists already`, {
      hint: "ws reads that, and no script beside it",
    });

  const checkouts = workspace.checkouts.flatMap(({ project }) => project?.dir ?? []);
  const personal = workspace.projects.flatMap((it) => userScriptsOf(it.manifest));
  /** Loads without the user's own scripts, in silence, and as if these files were there. */
  const pretending = (files: [string, string][], values = {}): Promise<Manifests> => {
    const { env, properties } = session.settings;
    const inputs = new PretendInputs(
      env,
      new Map([...personal.map((it) => [it, ""] as const), ...files]),
    );
    const pretence = { emit: () => {}, properties: { ...values, ...properties }, checkouts };
    return loadManifests(root, loadContext(session, root, inputs, pretence));
  };
  const load = async (manifests: Promise<Manifests>, folder = dir): Promise<Project> => {
    const { root: top, member } = await manifests;
    const project = folder === root ? top : await member(folder);
    if (project) return project;
    throw new WsError("migrate.differs", "it would be no project any more");
  };
  const present = pretending([]);
  const before = await load(present);
  const script = (await (await present).scriptOf(dir)) as Script;
  const text = manifestText(script, before);

  const after = pretending([[file, text]], script.values);
  const differing = changes(before, await load(after), script);
  if (differing.length > 0)
    throw refusal(manifest, differing, "write that part more simply, and try again");
  const notCarriedOver = [...leftBehind(before, script, text), ...lostDefaults(before, script)];
  // A script can configure other projects and lend them properties. A ws.yaml cannot.
  const others = workspace.projects.filter((it) => it.dir !== dir && isScript(it.manifest));
  for (const other of others) {
    const { name: member } = other.id;
    const was = await load(present, other.dir);
    const its = (await (await present).scriptOf(other.dir)) as Script;
    if (dir === root) notCarriedOver.push(...lostDefaults(was, its));
    const lost = await load(after, other.dir).then(
      (is) => changes(was, is, its).map((part) => `${part} of ${member}`),
      (error) => [`${member} (${messageOf(error)})`],
    );
    if (lost.length > 0) throw refusal(manifest, lost, `run \`ws ${member}:migrate\` first`);
  }
  const { dryRun } = session.settings;
  if (!dryRun) writeAtomically(file, text);
  return { dryRun, file, text, notCarriedOver };
}
