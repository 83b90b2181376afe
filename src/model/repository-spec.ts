export const REPOSITORY_KINDS = ["ivy", "maven", "flatDir"] as const;

export type ChecksumPolicy = "fail" | "warn" | "ignore";

export interface RepositorySpec {
  readonly kind: (typeof REPOSITORY_KINDS)[number];
  /** Whether it is Maven's own local repository. */
  readonly local?: boolean;
  /** Whether it is part of an offline bundle. */
  readonly isBundle?: boolean;
  /** An http(s) URL without a final slash, or an absolute folder. */
  readonly location: string;
  readonly name?: string;
  /** The name of a credential, never a secret. */
  readonly credentials?: string;
  readonly checksums: ChecksumPolicy;
  /** Of the descriptor, which in a Maven repository is the POM. */
  readonly ivyPatterns: readonly string[];
  readonly artifactPatterns: readonly string[];
}

const FILE = "[artifact]-[revision](-[classifier])(.[ext])";
const IVY_FOLDER = "[organisation]/[module]/[revision]";
const MAVEN_FOLDER = "[orgPath]/[module]/[revision]";

const PATTERNS = {
  ivy: {
    ivyPatterns: [`${IVY_FOLDER}/ivy-[revision].xml`],
    artifactPatterns: [`${IVY_FOLDER}/${FILE}`],
  },
  maven: {
    ivyPatterns: [`${MAVEN_FOLDER}/[module]-[revision].pom`],
    artifactPatterns: [`${MAVEN_FOLDER}/${FILE}`],
  },
  flatDir: { ivyPatterns: [], artifactPatterns: [FILE, "[artifact](-[classifier])(.[ext])"] },
};

export function isRemote(location: string): boolean {
  return /^https?:\/\//i.test(location);
}

/** A repository with every setting at its default. */
export function plainRepository(kind: RepositorySpec["kind"], location: string): RepositorySpec {
  const checksums = isRemote(location) ? "fail" : "warn";
  return { kind, location, checksums, ...PATTERNS[kind] };
}

export function bundleRepository(kind: "ivy" | "maven", location: string): RepositorySpec {
  return { ...plainRepository(kind, location), isBundle: true };
}

/** Where a team keeps the third-party libraries that it has built. */
export interface BinaryCacheSpec {
  readonly repository: RepositorySpec;
  readonly push: boolean;
}
