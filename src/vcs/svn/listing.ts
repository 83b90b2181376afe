/** The files that a revision brings to a checkout, those of its externals too. */
import { posix } from "node:path";
import { childOf, type XmlElement } from "../../formats/xml.ts";
import { elementsOf, type RunSvn } from "./run.ts";

/** The checkout, with an empty path, or an external that is checked out. */
interface Place {
  readonly path: string;
  readonly url: string;
}

function entriesOf({ children }: XmlElement, folder: string): string[] {
  return children
    .filter(({ name }) => name === "entry")
    .map((entry) => {
      const path = posix.join(folder, childOf(entry, "name")?.text ?? "");
      return entry.attributes.kind === "dir" ? `${path}/` : path;
    });
}

/** A folder ends with `/`. An external that is not checked out yet is listed like a file. */
export async function filesAt(
  run: RunSvn,
  address: string,
  places: readonly Place[],
  withExternals: boolean,
): Promise<string[]> {
  const options = ["--recursive", ...(withExternals ? ["--include-externals"] : [])];
  const [list] = await elementsOf(run, "list", ["list", ...options, "--", address]);
  if (!list) return [];
  // svn names the folder that defines an external by its URL alone.
  const pathsOf = ({ attributes: { parent_url: parent, target = "" } }: XmlElement): string[] =>
    places
      .filter(({ url }) => `${parent}/`.startsWith(`${url}/`))
      .map(({ path, url }) =>
        posix.join(path, `.${decodeURIComponent(parent?.slice(url.length) ?? "")}`, target),
      );
  const inExternals = list.children
    .filter(({ name }) => name === "external")
    .flatMap((external) =>
      pathsOf(external).flatMap((path) =>
        places.some((it) => it.path === path) ? entriesOf(external, path) : [path],
      ),
    );
  return [...entriesOf(list, ""), ...inExternals];
}
