/** Where a source dependency comes from. */

export const PROTOCOLS = ["git", "hg", "svn"] as const;
export type Protocol = (typeof PROTOCOLS)[number];

export interface Source {
  readonly protocol: Protocol;
  /** A URL, an scp-like address, or an absolute path. */
  readonly url: string;
  readonly revision?: string;
  readonly branch?: string;
  readonly depth?: number;
}

/** `scheme://authority`, or `user@host:`. One letter before the colon is a Windows drive. */
const HOST_PART = /^(?:[a-z][\w+.-]+:\/\/[^/]*|[^/\\:]{2,}:)/i;

export function isLocalUrl(url: string): boolean {
  return !HOST_PART.test(url);
}

/** A path, or a `file:` URL. */
export function isOnThisMachine(url: string): boolean {
  return isLocalUrl(url) || /^file:/i.test(url);
}

/** Whether it is a whole hash of git or Mercurial. */
export function isCommitId(revision: string): boolean {
  return /^([0-9a-f]{40}|[0-9a-f]{64})$/i.test(revision);
}

/**
 * Splits `url@revision` at the last `@` of the path. One that starts a segment, as in `/@scope`,
 * belongs to the URL, and so does any other if the text ends with `@`.
 */
export function splitRevision(text: string): { url: string; revision?: string } {
  const pathStart = HOST_PART.exec(text)?.[0].length ?? 0;
  const at = text.lastIndexOf("@");
  const opensSegment = /[/\\]/.test(text[at - 1] ?? "") && /[/\\]|\.git$/.test(text.slice(at));
  if (at <= pathStart || opensSegment) return { url: text };
  return { url: text.slice(0, at), revision: text.slice(at + 1) || undefined };
}

/** Whether a tool could take the text for an option, or for a command to run. */
export function looksLikeOptionOrCommand(text: string): boolean {
  return /^-|^[\w+.-]+::|^[a-z][\w+.-]*:\/\/(?:[^/]*@)?(?:-|%2d)|^[^/]*@-|\p{Cc}/iu.test(text);
}

export function hasPassword(url: string): boolean {
  return withoutPasswords(url) !== url;
}

export function withoutPasswords(text: string): string {
  return text.replace(/(:\/\/[^/\s:@]*):[^/\s]*@/g, "$1:***@");
}

/** The server that a password would go to. Undefined for SSH and for local repositories. */
export function originOf(url: string): string | undefined {
  if (!/^(https?|svn):\/\//i.test(url) || !URL.canParse(url)) return undefined;
  const { protocol, host } = new URL(url);
  return `${protocol}//${host.toLowerCase()}`;
}

const DEFAULT_PORT =
  /^(http:.*):80$|^(https:.*):443$|^(\S*ssh:.*):22$|^(git:.*):9418$|^(svn:.*):3690$/;

/** A URL without its escapes. For a `file:` URL that is the path. */
export function plainUrl(url: string): string {
  const decoded = url.replace(/(%[0-9a-f]{2})+/gi, (escapes) =>
    new TextDecoder().decode(Buffer.from(escapes.replaceAll("%", ""), "hex")),
  );
  return (isLocalUrl(url) ? url : decoded)
    .replaceAll("\\", "/")
    .replace(/^file:\/\/(localhost(?=\/))?(\/(?=\w:))?/i, "");
}

/** Equal for two spellings of one repository's address. */
export function urlKey(url: string): string {
  const plain = plainUrl(url)
    .replace(/^([^/:]{2,}):(?!\/\/)\/?/, "ssh://$1/")
    .replace(/^([\w+.-]+:\/\/)(?:[^/]*@)?([^/]*)/, (_, scheme: string, host: string) =>
      `${scheme}${host}`.toLowerCase().replace(DEFAULT_PORT, "$1$2$3$4$5"),
    );
  return plain
    .replace(/(?<=[^:/])\/{2,}/g, "/")
    .replace(/(?<!\/)\/+$/, "")
    .replace(/\/?\.git$/, "");
}

export function formatSource({ protocol, url, revision, branch }: Source): string {
  const address = revision ? `${url}@${revision}` : url;
  return `${protocol} ${address}${branch ? ` (branch ${branch})` : ""}`;
}

export function shortRevision(revision: string | undefined): string {
  return revision?.replace(/^([0-9a-f]{12})[0-9a-f]{28,}$/, "$1") ?? "no revision";
}
