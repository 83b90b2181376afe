// What a newcomer with an empty cache gets from a root commit.
import type { Tools } from "../../support/tools.ts";
import type { Workspace } from "../../support/workspace.ts";
import type { Library } from "./library.ts";
import { Member } from "./member.ts";

export interface CheckoutState {
  url: string;
  revision: string;
  /** With those of its packed dependency. */
  files: Record<string, string>;
}

export interface FreshClone {
  lock: string;
  checkouts: Map<Library, CheckoutState>;
}

export async function stateOf(member: Member, library: Library): Promise<CheckoutState> {
  const copy = member.checkout(library);
  const [url, revision, files] = await Promise.all([
    member.urlOf(library),
    copy.revision(),
    copy.files(),
  ]);
  return { url, revision, files };
}

export class FreshClones {
  readonly #known = new Map<string, FreshClone>();

  constructor(
    private readonly libraries: Library[],
    private readonly tools: Tools,
  ) {}

  /** For the manifest and ws.lock that a workspace has now. It runs `ws fetch`, never `ws sync`. */
  async of(workspace: Workspace): Promise<FreshClone> {
    const files = await Promise.all(["ws.yaml", "ws.lock"].map((it) => workspace.read(it)));
    const key = JSON.stringify([files, this.libraries.map(({ pushes }) => pushes)]);
    const known = this.#known.get(key);
    if (known) return known;

    const home = `fresh-home-${this.#known.size}`;
    const fresh = await workspace.another({ name: "fresh", home });
    await fresh.write("ws.yaml", files[0]);
    await fresh.write("ws.lock", files[1]);
    await fresh.ok("fetch");
    const newcomer = new Member("newcomer", fresh, this.tools);
    const checkouts = new Map<Library, CheckoutState>();
    for (const library of this.libraries) {
      if (await fresh.exists(library.path))
        checkouts.set(library, await stateOf(newcomer, library));
    }
    const clone = { lock: await fresh.read("ws.lock"), checkouts };
    this.#known.set(key, clone);
    return clone;
  }
}
