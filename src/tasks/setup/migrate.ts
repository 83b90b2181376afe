/** Writes the ws.yaml that says what a Holy Gradle script says, and proves that it does. */
import { basename, join } from "node:path";
import { SUBPROJECTS_FILE } from "../../gradle/settings.ts";
import { foldAxes, formatManifest } from "../../gradle/to-yaml.ts";
import { differences } from "../../manifest/compare.ts";
import { MANIFEST } from "../../manifest/file-names.ts";
import { isScript, userScriptsOf } from "../../manifest/find-manifest.ts";
import { loadManifests, type Manifests } from "../../manifest/load.ts";
import type { Script } from "../../manifest/script.ts";
import { fieldsOf, toPlain } from "../../manifest/tree.ts";
import type { Project } from "../../model/project.ts";
import { LOOKS_SECRET } from "../../model/secret.ts";
import { messageOf, WsError } from "../../platform/error.ts";
import { lstatIfExists, writeAtomically } from "../../platform/fs/files.ts";
import { PretendInputs } from "../../platform/fs/inputs.ts";
import { abridge } from "../../platform/text/wording.ts";
import type { Session } from "../../session/session.ts";
import { carryOut, type Reported } from "../../session/task-plan.ts";
import { loadProjects, projectIn } from "../../workspace/load.ts";
import { loadContext } from "../../workspace/manifests.ts";
import { requireRoot } from "../../workspace/root.ts";
import type { Workspace } from "../../workspace/workspace.ts";

export interface MigrationReport {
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

function frozenUse(name: string): string {
  return `the use of ${name} in a condition or a calculation: its present outcome is written`;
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
      .filter((file) => lstatIfExists(file))
      .map((file) => `${basename(file)}: its place is ws.user.yaml`),
    ...(lstatIfExists(join(project.dir, SUBPROJECTS_FILE))
      ? [`${SUBPROJECTS_FILE}: list under subprojects any folder that is no source dependency`]
      : []),
    ...script.fixed.map(frozenUse),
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

/** Loads the workspace silently, without the user's own scripts, as if these files were there. */
function loadWithFiles(
  session: Session,
  { root, projects, checkouts }: Workspace,
  files: readonly (readonly [string, string])[],
  properties: Readonly<Record<string, string>>,
): Promise<Manifests> {
  const personal = projects.flatMap((it) =>
    userScriptsOf(it.manifest).map((file) => [file, ""] as const),
  );
  const inputs = new PretendInputs(session.settings.env, new Map([...personal, ...files]));
  const folders = checkouts.flatMap(({ project }) => project?.dir ?? []);
  const pretence = { emit: () => {}, properties, checkouts: folders };
  return loadManifests(root.dir, loadContext(session, root.dir, inputs, pretence));
}

async function projectAt(manifests: Promise<Manifests>, dir: string): Promise<Project | undefined> {
  const { root, member } = await manifests;
  return dir === root.dir ? root : member(dir);
}

/** The parts of a project with a script that the pretended files change. */
async function changesAt(
  dir: string,
  before: Promise<Manifests>,
  after: () => Promise<Manifests>,
): Promise<string[]> {
  const [was, script] = [await projectAt(before, dir), await (await before).scriptOf(dir)];
  if (!was || !script) return [];
  try {
    const is = await projectAt(after(), dir);
    if (is) return changes(was, is, script);
    return fieldsOf(script.tree).size > 0 ? ["all that the root says for it"] : [];
  } catch (error) {
    return [`whether it loads (${messageOf(error)})`];
  }
}

export async function migrate(session: Session, name?: string): Promise<Reported<MigrationReport>> {
  const workspace = await loadProjects(session, requireRoot(session));
  const { dir, manifest } = projectIn(workspace, session, name);
  const file = join(dir, MANIFEST);
  if (manifest === file)
    throw new WsError("usage.migrated", `${file} exists already`, {
      hint: "ws reads that, and no script beside it",
    });
  const flags = session.settings.properties;
  const before = loadWithFiles(session, workspace, [], flags);
  const project = (await projectAt(before, dir)) as Project;
  const script = (await (await before).scriptOf(dir)) as Script;
  const text = manifestText(script, project);
  const changesWith = (given: Record<string, string>, folder = dir): Promise<string[]> => {
    const was =
      Object.keys(given).length > 0
        ? loadWithFiles(session, workspace, [], { ...flags, ...given })
        : before;
    const is = (): Promise<Manifests> =>
      loadWithFiles(session, workspace, [[file, text]], { ...script.values, ...flags, ...given });
    return changesAt(folder, was, is);
  };
  const differing = await changesWith({});
  if (differing.length > 0)
    throw refusal(manifest, differing, "write that part more simply, and try again");

  const notCarriedOver = [...leftBehind(project, script, text), ...lostDefaults(project, script)];
  // A property that the ws.yaml refers to may also have gone into a calculation.
  for (const [key, value] of Object.entries(script.values)) {
    const frozen = await changesWith({ [key]: `${value}0` }).catch(() => []);
    if (frozen.length > 0) notCarriedOver.push(frozenUse(key));
  }
  // A script can configure other projects and lend them properties. A ws.yaml cannot.
  const dependents = new Map<string, string[]>();
  for (const other of workspace.projects.filter(
    (it) => it.dir !== dir && !it.supplied && isScript(it.manifest),
  )) {
    const lost = await changesWith({}, other.dir);
    if (lost.length > 0) dependents.set(other.id.name, lost);
    const its = dir === workspace.root.dir && (await (await before).scriptOf(other.dir));
    if (its) notCarriedOver.push(...lostDefaults(other, its));
  }
  if (dependents.size > 0) {
    const parts = [...dependents].flatMap(([member, lost]) =>
      lost.map((it) => `${it} of ${member}`),
    );
    const tasks = [...dependents.keys()].map((member) => `${member}:migrate`);
    throw refusal(manifest, abridge(parts), `run \`ws ${tasks.join(" ")}\` first`);
  }
  const report = { file, text, notCarriedOver };
  return carryOut(session, { report, execute: () => writeAtomically(file, text) });
}
