import { licensesIn } from "../formats/licenses.ts";
import { parseXml } from "../formats/xml.ts";
import { formatCoordinate } from "../model/coordinate.ts";
import { withoutPasswords } from "../model/source.ts";
import { settleAll } from "../platform/error.ts";
import { decodeText } from "../platform/text.ts";
import { billOf, type Provenance } from "../reports/cyclonedx.ts";
import { pictureOf } from "../reports/picture.ts";
import { cachedBytes } from "../workspace/modules/lookup.ts";
import { failureOf } from "../workspace/modules/resolver.ts";
import type { Session } from "../workspace/session.ts";
import { type Focus, resolveProject } from "./dependencies.ts";
import { fetchAllDependencies } from "./fetch.ts";
import { status } from "./status.ts";

/** Fetches first, since only that tells the digests and the revisions. */
export async function sbom(session: Session, focus: Focus): Promise<object> {
  await fetchAllDependencies(session);
  const { workspace, project, resolutions, origins } = await resolveProject(session, focus);
  const failure = failureOf(resolutions);
  if (failure) throw failure;
  const { checkouts } = await status(session);
  const packed = [...origins].map(
    async ([{ id }, { repository, texts }]): Promise<[string, Provenance]> => {
      // A module's own descriptor is read before its parents.
      const own = texts.find(({ bundled }) => /\.pom$|^ivy\//.test(bundled));
      const bytes = cachedBytes(workspace.cache, own?.sha256);
      const licenses =
        own && bytes
          ? licensesIn(parseXml(await decodeText(bytes, own.bundled, () => {}), own.bundled))
          : [];
      return [formatCoordinate(id), { licenses, isMaven: repository.spec.kind === "maven" }];
    },
  );
  const known = new Map(await settleAll(packed));
  return billOf(pictureOf(workspace, project, resolutions), ({ id, path }) => {
    if (path === undefined) return known.get(id) ?? { licenses: [] };
    const checkout = checkouts.find((it) => it.path === path);
    const { publishing } = workspace.projects.find((it) => formatCoordinate(it.id) === id) ?? {};
    return {
      licenses: publishing?.licenses ?? [],
      checkout: checkout && { ...checkout, url: checkout.url && withoutPasswords(checkout.url) },
    };
  });
}
