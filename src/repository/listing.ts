/** Folder listings over HTTP, which every kind of server gives in its own way. */
import { unescapeUrl } from "./references.ts";
import type { ListingEntry } from "./transport.ts";

/** Where a server may list the folder at `url`: the folder itself, then what the URL hints at. */
export function listingUrls(url: string): string[] {
  const artifactory = url.replace(/(?<!\/)\/artifactory\/(.*?)\/$/, "/artifactory/api/storage/$1");
  const nexus = url.replace(/(?<!\/)\/repository\//, "/service/rest/repository/browse/");
  return [...new Set([url, artifactory, nexus])];
}

/** Artifactory's storage API. */
function parseChildren(json: string): ListingEntry[] {
  try {
    const { children } = JSON.parse(json) as { children: { uri: string; folder: boolean }[] };
    return children.map(({ uri, folder }) => ({ name: uri.replace(/^\//, ""), folder }));
  } catch {
    return [];
  }
}

/** The links of a page that lead one step below `folder`, or below the page's own address. */
function parseLinks(html: string, page: URL, folder: URL): ListingEntry[] {
  const parents = [page, folder].map((url) => unescapeUrl(url.pathname).replace(/\/?$/, "/"));
  const links = html.matchAll(/\shref\s*=\s*(?:"([^"]*)"|'([^']*)'|([^\s>]+))/gi);
  return [...links].flatMap(([, double, single, bare]) => {
    // Artifactory can put a colon before each link, to keep crawlers out.
    const href = (double ?? single ?? bare ?? "").replace(/^:/, "").replaceAll("&amp;", "&");
    if (!URL.canParse(href, page.href)) return [];
    const path = unescapeUrl(new URL(href, page).pathname);
    const parent = parents.find((each) => path.startsWith(each));
    const [, name, slash] = (parent && /^([^/]+)(\/?)$/.exec(path.slice(parent.length))) || [];
    return name ? [{ name, folder: slash === "/" }] : [];
  });
}

export function parseListing(body: string, page: URL, folder: URL): ListingEntry[] {
  return body.trimStart().startsWith("{") ? parseChildren(body) : parseLinks(body, page, folder);
}
