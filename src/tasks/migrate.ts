/** Writes the ws.yaml that says what a Holy Gradle script says, and proves that it does. */
import { basename, join } from "node:path";
import { foldAxes, formatManifest } from "../gradle/to-yaml.ts";
import { MANIFEST, USER_SCRIPT } from "../manifest/file-names.ts";
import { loadManifests } from "../manifest/load.ts";
import type { Script } from "../manifest/script.ts";
import { toPlain } from "../manifest/tree.ts";
import type { Project } from "../model/project.ts";
import { LOOKS_SECRET } from "../model/secret.ts";
import { sortBy } from "../platform/collections.ts";
import { WsError } from "../platform/error.ts";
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

/** Each part of a project as text, without what tells only where or how it was written. */
function partsOf(project: Project): Map<string, string> {
  const { manifest: _, properties: __, subprojects: ___, ...rest } = project;
  const comparable = {
    ...rest,
    packages: sortBy(rest.packages, ({ name }) => name),
    configurations: sortBy(rest.configurations, ({ name }) => name),
  };
  const replacer = (key: string, value: unknown): unknown =>
    key === "position" ? undefined : value instanceof Map ? [...value] : value;
  return new Map(
    Object.entries(comparable).map(([key, value]) => [key, JSON.stringify(value, replacer)]),
  );
}

function leftBehind(project: Project, script: Script, text: string): string[] {
  const source = basename(project.manifest);
  const outside = [...script.properties].filter(
    ([name, value]) => value === undefined && text.includes(`\${${name}`),
  );
  return [
    ...script.skipped.map((what) => `${what}, which ws does not evaluate`),
    ...script.logins.map(({ name }) => `the password for ${name}: run \`ws login ${name}\``),
    ...outside.map(
      ([name]) => `the value of the property ${name}: set it in <WS_HOME>/config.yaml, or pass -P`,
    ),
    ...(script.configuresOthers
      ? [
          `allprojects and subprojects in ${source}: other projects inherit only repositories and dependenciesSettings`,
        ]
      : []),
    ...(lookAt(join(project.dir, USER_SCRIPT))
      ? [`${USER_SCRIPT}: its place is ws.user.yaml`]
      : []),
    ...script.fixed.map(
      (what) =>
        `the use of ${what} in a condition or a calculation: its present outcome is written`,
    ),
  ];
}

export async function migrate(session: Session, name?: string): Promise<MigrationReport> {
  const root = requireRoot(session);
  const { dir, manifest } = projectIn(await loadProjects(session, root), session, name);
  const file = join(dir, MANIFEST);
  if (manifest === file)
    throw new WsError("usage.migrated", `${file} exists already`, {
      hint: "ws reads that, and no script beside it",
    });

  const quiet = (files: [string, string][], properties = {}) => {
    const inputs = new PretendInputs(
      session.settings.env,
      new Map([[join(dir, USER_SCRIPT), ""], ...files]),
    );
    const context = loadContext(session, root, inputs);
    return { ...context, emit: () => {}, properties: { ...properties, ...context.properties } };
  };
  const load = async (context: ReturnType<typeof quiet>): Promise<Project> => {
    const manifests = await loadManifests(root, context);
    return dir === root ? manifests.root : ((await manifests.member(dir)) as Project);
  };
  const context = quiet([]);
  const before = await load(context);
  const script = await context.readScript(manifest, dir === root ? undefined : root, "references");
  const plain = toPlain(script.tree) as Record<string, Record<string, unknown>>;
  const main = before.configurationSets.get("main");
  if (main && plain.packageArtifacts)
    plain.packageArtifacts = foldAxes(plain.packageArtifacts, main);
  const body = JSON.stringify(plain);
  const referred = [...script.properties].filter(
    ([key]) => body.includes(`\${${key}`) && !/^(group|version)$/.test(key),
  );
  const own = referred.filter(([key, value]) => value !== undefined && !LOOKS_SECRET.test(key));
  const text = formatManifest(
    own.length > 0 ? { ...plain, properties: Object.fromEntries(own) } : plain,
  );

  const [was, is] = [before, await load(quiet([[file, text]], script.values))].map(partsOf);
  const differing = [...(was ?? [])]
    .filter(([key, value]) => is?.get(key) !== value)
    .map(([key]) => key);
  if (differing.length > 0) {
    throw new WsError(
      "migrate.differs",
      `the ws.yaml would not mean what ${basename(manifest)} does, so it was not written`,
      {
        details: [`they differ in: ${differing.join(", ")}`],
        hint: "ws keeps reading the script; write that part more simply, and try again",
      },
    );
  }
  const { dryRun } = session.settings;
  if (!dryRun) writeAtomically(file, text);
  return { dryRun, file, text, notCarriedOver: leftBehind(before, script, text) };
}
