export type ChecksumPolicy = "fail" | "warn" | "ignore";

export interface RepositorySpec {
  readonly kind: "ivy";
  /** An http(s) URL without a final slash, or an absolute folder. */
  readonly location: string;
  readonly name?: string;
  /** The name of a credential, never a secret. */
  readonly credentials?: string;
  readonly checksums: ChecksumPolicy;
  readonly ivyPatterns: readonly string[];
  readonly artifactPatterns: readonly string[];
}

const VERSION_FOLDER = "[organisation]/[module]/[revision]";
export const IVY_PATTERN = `${VERSION_FOLDER}/ivy-[revision].xml`;
export const ARTIFACT_PATTERN = `${VERSION_FOLDER}/[artifact]-[revision](-[classifier])(.[ext])`;

export function isRemote(location: string): boolean {
  return /^https?:\/\//i.test(location);
}

/** A repository with every setting at its default. */
export function plainRepository(kind: RepositorySpec["kind"], location: string): RepositorySpec {
  const checksums = isRemote(location) ? "fail" : "warn";
  return {
    kind,
    location,
    checksums,
    ivyPatterns: [IVY_PATTERN],
    artifactPatterns: [ARTIFACT_PATTERN],
  };
}
