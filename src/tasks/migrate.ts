/** Writes the ws.yaml that says what a Holy Gradle script says, and proves that it does. */
import { basename, join } from "node:path";
import { SUBPROJECTS_FILE } from "../gradle/settings.ts";
import { foldAxes, formatManifest } from "../gradle/to-yaml.ts";
import { differences } from "../manifest/compare.ts";
import { MANIFEST, USER_SCRIPT } from "../manifest/file-names.ts";
import { type LoadContext, loadManifests } from "../manifest/load.ts";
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
    ...(lookAt(join(project.dir, USER_SCRIPT))
      ? [`${USER_SCRIPT}: its place is ws.user.yaml`]
      : []),
    ...(lookAt(join(project.dir, SUBPROJECTS_FILE))
      ? [`${SUBPROJECTS_FILE}: list under subprojects any folder that is no source dependency`]
      : []),
    ...script.fixed.map(
      (what) =>
        `the use of ${what} in a condition or a calculation: its present outcome is written`,
    ),
  ];
}

/** With the properties that the script refers to and its own files give, but for secrets. */
function manifestText(script: Script, project: Project): string {
  const plain = toPlain(script.tree) as Record<string, Record<string, unknown>>;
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

  /** Loads without the user's own script, in silence, and as if these files were there. */
  const pretending = (files: [string, string][], properties = {}): LoadContext => {
    const inputs = new PretendInputs(
      session.settings.env,
      new Map([[join(dir, USER_SCRIPT), ""], ...files]),
    );
    const context = loadContext(session, root, inputs);
    return { ...context, emit: () => {}, properties: { ...properties, ...context.properties } };
  };
  const load = async (context: LoadContext, folder = dir): Promise<Project> => {
    const manifests = await loadManifests(root, context);
    return folder === root ? manifests.root : ((await manifests.member(folder)) as Project);
  };
  const context = pretending([]);
  const before = await load(context);
  const script = await context.readScript(manifest, dir === root ? undefined : root, "references");
  const text = manifestText(script, before);

  const after = pretending([[file, text]], script.values);
  const differing = differences(before, await load(after));
  if (differing.length > 0)
    throw refusal(manifest, differing, "write that part more simply, and try again");
  // The root's script can configure other scripts and lend them properties. Its ws.yaml cannot.
  const others = dir === root ? workspace.projects.slice(1) : [];
  for (const other of others.filter((it) => it.manifest.endsWith(".gradle"))) {
    const { name: member } = other.id;
    const was = await load(pretending([]), other.dir);
    const lost = await load(after, other.dir).then(
      (is) => differences(was, is).map((part) => `${part} of ${member}`),
      (error) => [`${member} (${messageOf(error)})`],
    );
    if (lost.length > 0) throw refusal(manifest, lost, `run \`ws ${member}:migrate\` first`);
  }
  const { dryRun } = session.settings;
  if (!dryRun) writeAtomically(file, text);
  return { dryRun, file, text, notCarriedOver: leftBehind(before, script, text) };
}
