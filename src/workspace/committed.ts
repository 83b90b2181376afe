/** A workspace as its committed manifests describe it, without the user's personal files. */

import { join } from "node:path";
import { parseProperties } from "../gradle/properties-file.ts";
import { USER_MANIFEST } from "../manifest/file-names.ts";
import { layerOf } from "../manifest/property-layers.ts";
import { readYaml } from "../manifest/read-yaml.ts";
import { declaredDependencies } from "../model/project.ts";
import { groupBy } from "../platform/collections.ts";
import { asWsError, WsError } from "../platform/error.ts";
import { readIfPresent } from "../platform/fs/files.ts";
import { portableRelative } from "../platform/fs/paths.ts";
import { decodeText } from "../platform/text/encoding.ts";
import { Session } from "../session/session.ts";
import { loadWorkspace } from "./load.ts";
import { fingerprintsOf } from "./lock/locked-archives.ts";
import { ImpersonalInputs, personalFilesIn } from "./personal-files.ts";
import { pinBasis } from "./sources/pins.ts";
import { requireSupported } from "./unsupported.ts";
import type { Workspace } from "./workspace.ts";

interface PersonalProperty {
  readonly file: string;
  readonly name: string;
  readonly value: string;
}

/** All that decides which modules a workspace gets, apart from where they are to be had. */
export function requestsOf({ root, projects, checkouts, overrides }: Workspace): string {
  const requests = [
    projects.map((it) => [it.dir, it.id, it.configurations, declaredDependencies(it)]),
    projects.map((it) => [it.exclusions, it.rules, it.configurationRules]),
    projects.map(
      ({ thirdParty: it }) =>
        it && [
          fingerprintsOf(root.dir, it),
          it.when,
          it.origin.kind === "archive" && it.origin.sha256,
        ],
    ),
    checkouts.map(({ dir }) => dir),
    overrides.map(({ descriptors }) => descriptors),
  ];
  return JSON.stringify(requests, (key, value: unknown) => {
    if (["position", "url", "credential"].includes(key)) return undefined;
    return value instanceof Map || value instanceof Set ? [...value] : value;
  });
}

async function personalProperties(session: Session, real: Workspace): Promise<PersonalProperty[]> {
  const properties: PersonalProperty[] = [];
  for (const file of personalFilesIn(real.inputs, session.settings)) {
    if (file.endsWith(".gradle")) continue;
    const text = await decodeText(readIfPresent(file) ?? Buffer.alloc(0), file, () => {});
    const entries = file.endsWith(".yaml")
      ? [...layerOf(readYaml(text, file))].map(([name, it]) => [name, it.text] as const)
      : [...parseProperties(text)];
    properties.push(...entries.map(([name, value]) => ({ file, name, value })));
  }
  return properties;
}

/** By path, the text of personal files that hold just these properties, and the user's limits. */
function filesWith(kept: readonly PersonalProperty[], { root }: Workspace): Map<string, string> {
  const own = join(root.dir, USER_MANIFEST);
  const escaped = (text: string): string => JSON.stringify(text).slice(1, -1);
  const textOf = (file: string, held: readonly PersonalProperty[]): string => {
    if (!file.endsWith(".yaml"))
      return held.map(({ name, value }) => `${escaped(name)}=${escaped(value)}`).join("\n");
    const properties = Object.fromEntries(held.map(({ name, value }) => [name, value]));
    return JSON.stringify({ properties, limits: file === own ? root.limits : undefined });
  };
  const files = new Map<string, PersonalProperty[]>([[own, []], ...groupBy(kept, (it) => it.file)]);
  return new Map([...files].map(([file, held]) => [file, textOf(file, held)]));
}

/** In a silent dry run of its own, so that it runs no generator and leaves no login behind. */
async function loadWith(
  { settings }: Session,
  real: Workspace,
  kept: readonly PersonalProperty[],
): Promise<Workspace | WsError> {
  const session = new Session({ ...settings, dryRun: true }, () => {});
  const inputs = new ImpersonalInputs(settings, filesWith(kept, real));
  try {
    const workspace = await loadWorkspace(session, real.root.dir, { inputs });
    requireSupported(workspace.projects, ["fetch"], session.emit);
    return workspace;
  } catch (error) {
    return asWsError(error);
  } finally {
    session.dispose();
  }
}

/** Another value of the same form, so that a URL with a port stays one. */
function altered(property: PersonalProperty): PersonalProperty {
  const [, start, digit] = /^(.*)(\d)$/s.exec(property.value) ?? [];
  const value = digit ? `${start}${digit === "1" ? "2" : "1"}` : `${property.value}x`;
  return { ...property, value };
}

/**
 * Manifests may leave a property for each user to set, such as a server or a password. They are
 * then read with just the properties that they cannot do without, unless one chooses dependencies.
 */
async function loadWithNeededProperties(session: Session, real: Workspace): Promise<Workspace> {
  let needed = await personalProperties(session, real);
  let loaded = await loadWith(session, real, needed);
  if (loaded instanceof WsError) throw loaded;
  for (const property of needed) {
    const fewer = needed.filter((it) => it !== property);
    const without = await loadWith(session, real, fewer);
    if (!(without instanceof WsError)) [needed, loaded] = [fewer, without];
  }
  for (const property of needed) {
    const changed = needed.map((it) => (it === property ? altered(it) : it));
    const other = await loadWith(session, real, changed);
    if (!(other instanceof WsError) && requestsOf(other) === requestsOf(loaded)) continue;
    const message = `the dependencies change with "${property.name}", which only ${property.file} sets`;
    throw new WsError("lock.personal", message);
  }
  return loaded;
}

/**
 * The manifests in a checkout are the team's only if it is of the branch that the team declares.
 */
function requireSameCheckouts(committed: Workspace, real: Workspace): void {
  for (const { dir, declared, present } of committed.checkouts) {
    const own = real.checkouts.find((it) => it.dir === dir)?.declared ?? declared;
    if (present && pinBasis(own.source) === pinBasis(declared.source)) continue;
    const path = portableRelative(real.root.dir, dir);
    throw new WsError("lock.personal", `${path} is not checked out as the manifests declare it`);
  }
}

/**
 * `real` is the workspace with its personal files, and with all its checkouts. The result shares
 * its cache, its ws.lock and its inputs. Throws if it cannot be known. Clones nothing.
 */
export async function loadCommitted(session: Session, real: Workspace): Promise<Workspace> {
  const plain = await loadWith(session, real, []);
  const loaded = plain instanceof WsError ? await loadWithNeededProperties(session, real) : plain;
  requireSameCheckouts(loaded, real);
  const { cache, lock, inputs, isOverride } = real;
  // Of two looks at a file the earlier counts, so that an edit in between is noticed next time.
  for (const seen of [...loaded.inputs.observations, ...inputs.observations]) inputs.add(seen);
  if (!isOverride) session.credentials.allow(loaded.root.credentialOrigins);
  // What an override was built against is checked in the real workspace.
  const overrides = loaded.overrides.map((it) => ({ ...it, uses: async () => new Map() }));
  return { ...loaded, cache, lock, inputs, isOverride, overrides };
}
