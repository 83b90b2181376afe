import type { Cache } from "../../cache/cache.ts";
import { installedIn } from "../../fetch/installed.ts";
import { parseXml } from "../../formats/xml.ts";
import { formatCoordinate } from "../../model/coordinate.ts";
import type { Project } from "../../model/project.ts";
import { withoutPasswords } from "../../model/source.ts";
import { settleAll } from "../../platform/error.ts";
import { decodeText } from "../../platform/text/encoding.ts";
import { type Provenance, sbomOf } from "../../reports/cyclonedx.ts";
import { diagramOfInstalled } from "../../reports/graph-diagram.ts";
import { type DescriptorFile, licensesOf } from "../../reports/licenses.ts";
import type { Session } from "../../session/session.ts";
import { cachedBytes, type SourceText } from "../../workspace/descriptors/lookup.ts";
import type { InstalledWorkspace } from "../../workspace/installation.ts";
import { publicAddressOf } from "../../workspace/third-party/public-address.ts";
import { fetchAllDependencies } from "../fetch/fetch.ts";
import { openProject, type ReportFilter } from "./dependencies.ts";
import { status } from "./status.ts";

async function descriptorFiles(
  cache: Cache,
  texts: readonly SourceText[],
): Promise<DescriptorFile[]> {
  const files = texts
    .filter(({ bundled }) => /\.pom$|^ivy\//.test(bundled))
    .map(async ({ bundled: path, sha256 }) => {
      const bytes = cachedBytes(cache, sha256);
      return bytes ? { path, root: parseXml(await decodeText(bytes, path, () => {}), path) } : [];
    });
  return (await settleAll(files)).flat();
}

function upstreamOf(
  { record }: InstalledWorkspace,
  { dir, thirdParty }: Project,
): Provenance["thirdParty"] {
  if (!thirdParty) return undefined;
  const { archive, spec } = record.sources.find((it) => it.project === dir) ?? {};
  const { commit, sha256 } = archive ?? {};
  const url = publicAddressOf(thirdParty.origin);
  return { url, ...(commit ? { commit } : { sha256 }), patches: spec?.sources?.patches ?? [] };
}

/** Fetches first, since only that tells the digests and the revisions. */
export async function sbom(session: Session, focus: ReportFilter): Promise<object> {
  await fetchAllDependencies(session);
  const { workspace, project, names } = await openProject(session, focus);
  const installed = await installedIn(session, workspace);
  const { checkouts } = await status(session);
  const packed = installed.record.modules
    .filter((it) => !it.project)
    .map(async ({ id, repositoryKind, descriptors }): Promise<[string, Provenance]> => {
      const licenses = await licensesOf(await descriptorFiles(workspace.cache, descriptors));
      return [formatCoordinate(id), { licenses, isMaven: repositoryKind === "maven" }];
    });
  const known = new Map(await settleAll(packed));
  return sbomOf(diagramOfInstalled(installed, project, names), ({ id, path }) => {
    if (path === undefined) return known.get(id) ?? { licenses: [] };
    const checkout = checkouts.find((it) => it.path === path);
    const member = workspace.projects.find((it) => formatCoordinate(it.id) === id);
    return {
      licenses: member?.publishing?.licenses ?? [],
      thirdParty: member && upstreamOf(installed, member),
      checkout: checkout && { ...checkout, url: checkout.url && withoutPasswords(checkout.url) },
    };
  });
}
