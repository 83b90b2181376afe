/**
 * A bill of materials in CycloneDX 1.6. It has no time or serial number, so one workspace always
 * gives the same text.
 */
import { parseCoordinate } from "../model/coordinate.ts";
import { UNSPECIFIED } from "../model/project.ts";
import type { License } from "../model/release.ts";
import { BUILD } from "../platform/build.ts";
import type { DiagramNode, GraphDiagram } from "./graph-diagram.ts";

/** What a diagram does not tell of a module. */
export interface Provenance {
  readonly licenses: readonly License[];
  readonly isMaven?: boolean;
  readonly thirdParty?: {
    readonly url: string | undefined;
    /** Of an archive. One from a repository has a commit instead. */
    readonly sha256?: string;
    readonly commit?: string;
    readonly patches: readonly { readonly name: string; readonly sha256: string }[];
  };
  readonly checkout?: {
    readonly protocol: string | null;
    readonly url: string | null;
    readonly revision: string | null;
    readonly localChanges: boolean;
  };
}

const some = <T>(items: readonly T[]): readonly T[] | undefined =>
  items.length > 0 ? items : undefined;

/** `git@host:path` and a folder are no URLs, and the format takes only those. */
function asUrl(text: string | null | undefined): string | undefined {
  const url = text?.replace(/^([\w.-]+@[\w.-]+):\/?/, "ssh://$1/").replace(/^\//, "file:///");
  return url && URL.canParse(url) ? new URL(url).href : undefined;
}

function packageUrl(type: string, ...coordinate: [string, string, string]): string {
  const [group, name, version] = coordinate.map(encodeURIComponent);
  return `pkg:${type}/${group}/${name}@${version}`;
}

function hashesOf(sha256: string | undefined): object[] | undefined {
  return sha256 ? [{ alg: "SHA-256", content: sha256 }] : undefined;
}

/** The keys of a component that say which sources a third-party library was built from. */
function upstreamOf(
  purl: string,
  { url: address, sha256, commit, patches }: NonNullable<Provenance["thirdParty"]>,
): object {
  const url = asUrl(address);
  const qualifiers = Object.entries(
    commit
      ? { vcs_url: url && `${url}@${commit}` }
      : { checksum: sha256 && `sha256:${sha256}`, download_url: url },
  ).flatMap(([key, value]) => (value ? `${key}=${encodeURIComponent(value)}` : []));
  const pedigree = {
    commits: commit ? [{ uid: commit }] : undefined,
    patches: some(
      patches.map(({ name }) => ({ type: "unofficial", diff: { url: encodeURI(name) } })),
    ),
    notes: patches.map((it) => `${it.sha256}  ${it.name}`).join("\n") || undefined,
  };
  return {
    purl: qualifiers.length > 0 ? `${purl}?${qualifiers.join("&")}` : purl,
    hashes: hashesOf(sha256),
    externalReferences: url && [{ type: commit ? "vcs" : "source-distribution", url }],
    pedigree: commit || patches.length > 0 ? pedigree : undefined,
  };
}

function componentOf(
  { id, name, version: written, kind, files, path }: DiagramNode,
  { licenses, isMaven, checkout, thirdParty }: Provenance,
): object {
  const group = parseCoordinate(id)?.group;
  const version =
    checkout && [UNSPECIFIED, ""].includes(written) ? (checkout.revision ?? written) : written;
  const url = asUrl(checkout?.url);
  const properties = { kind, path, vcs: checkout?.protocol, localChanges: checkout?.localChanges };
  return {
    type: kind === "root" ? "application" : "library",
    "bom-ref": id,
    group,
    name,
    version,
    purl:
      kind === "packed"
        ? packageUrl(isMaven ? "maven" : "generic", group ?? "", name, version)
        : undefined,
    hashes: files.length === 1 ? hashesOf(files[0]?.sha256) : undefined,
    licenses: some(licenses.map((it) => ({ license: { name: it.name, url: asUrl(it.url) } }))),
    externalReferences: url && [{ type: "vcs", url }],
    pedigree: checkout?.revision ? { commits: [{ uid: checkout.revision }] } : undefined,
    ...(thirdParty && upstreamOf(packageUrl("generic", group ?? "", name, version), thirdParty)),
    components: some(
      files.map((it) => ({ type: "file", name: it.name, hashes: hashesOf(it.sha256) })),
    ),
    properties: Object.entries(properties).flatMap(([key, value]) =>
      value ? { name: `ws:${key}`, value: String(value) } : [],
    ),
  };
}

export function sbomOf(
  { modules, arrows }: GraphDiagram,
  provenanceOf: (module: DiagramNode) => Provenance,
): object {
  const [component, ...components] = modules.map((it) => componentOf(it, provenanceOf(it)));
  return {
    bomFormat: "CycloneDX",
    specVersion: "1.6",
    version: 1,
    metadata: {
      tools: { components: [{ type: "application", name: "ws", version: BUILD.version }] },
      component,
    },
    components,
    dependencies: modules.map(({ id }) => ({
      ref: id,
      dependsOn: [...new Set(arrows.filter(({ from }) => from === id).map(({ to }) => to))],
    })),
  };
}
