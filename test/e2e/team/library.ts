// A dependency's repository. It has two URLs, and a maintainer who is no member of the team.
import { cpSync, rmSync } from "node:fs";
import { fileURLToPath, pathToFileURL } from "node:url";
import type { Dice } from "../../support/dice.ts";
import type { Folder } from "../../support/folder.ts";
import type { Sandbox } from "../../support/sandbox.ts";
import { project } from "../../support/source-fixtures.ts";
import type { Protocol, SourceRepositories } from "../../support/source-repository.ts";
import type { Tools } from "../../support/tools.ts";
import { WorkingCopy } from "../../support/working-copy.ts";

/** Every revision has these. The maintainer changes only the first, so edits of it may conflict. */
export const LASTING_FILES = ["shared.txt", "quiet.txt", "docs/quiet.txt"];
/** The maintainer adds and removes these, so a member's untracked file may be in their way. */
export const PASSING_FILES = ["extra.txt", "more/extra.txt"];
/** Of the packed dependency that each library has. They bring ws.lock into play. */
export const VERSIONS = ["1.0", "2.0"];

export class Library {
  /** The maintainer's commits. */
  readonly revisions: string[] = [];
  /** Counts the pushes, the members' too. */
  pushes = 0;

  private constructor(
    readonly protocol: Protocol,
    readonly urls: string[],
    private readonly copy: WorkingCopy,
    private readonly repo: Folder,
  ) {}

  static async create(
    { sandbox, tools, sources }: { sandbox: Sandbox; tools: Tools; sources: SourceRepositories },
    repo: Folder,
    protocol: Protocol,
  ): Promise<Library> {
    const files = Object.fromEntries(LASTING_FILES.map((file) => [file, `${file}\n`]));
    const server = await sources.create(protocol, "lib", files);
    if (protocol === "git") await server.run("config", "receive.denyCurrentBranch", "ignore");
    const copy = new WorkingCopy(tools, protocol, (await sandbox.folder("maintainer")).dir);
    await copy.run(protocol === "svn" ? "checkout" : "clone", server.url, ".");
    const urls = [server.url, pathToFileURL(sources.path(protocol, "moved")).href];
    const library = new Library(protocol, urls, copy, repo);
    library.revisions.push(server.revision);
    await library.#commit(library.#manifest(VERSIONS[0]));
    return library;
  }

  /** Its folder in a workspace. */
  get path(): string {
    return `libs/${this.protocol}`;
  }

  /** Pushes a commit of the maintainer's, and names the files that it touches. */
  async advance(dice: Dice): Promise<string> {
    const { copy, protocol } = this;
    await copy.run(...{ git: ["pull"], hg: ["pull", "--update"], svn: ["update"] }[protocol]);
    const passing = dice.pick(PASSING_FILES);
    const files: Record<string, string> = {
      "shared.txt": `${await copy.read("shared.txt")}change ${this.pushes}\n`,
      ...(dice.chance(0.4) ? this.#manifest(dice.pick(VERSIONS)) : {}),
    };
    if (await copy.exists(passing)) await copy.run("rm", passing);
    else files[passing] = `${passing} ${this.pushes}\n`;
    await this.#commit(files);
    return [...new Set([...Object.keys(files), passing])].join(", ");
  }

  /** Makes the other URL serve what has just been pushed to this one. */
  notePush(url: string): void {
    const other = fileURLToPath(this.urls[1 - this.urls.indexOf(url)]);
    rmSync(other, { recursive: true, force: true });
    cpSync(fileURLToPath(url), other, { recursive: true });
    this.pushes++;
  }

  #manifest(version: string): Record<string, string> {
    const packedDependencies = { packed: `org:for-${this.protocol}:${version}` };
    return project({}, { repositories: [{ ivy: this.repo.dir }], packedDependencies });
  }

  async #commit(files: Record<string, string>): Promise<void> {
    const { copy, protocol } = this;
    for (const [file, text] of Object.entries(files)) await copy.write(file, text);
    if (protocol !== "hg") await copy.run("add", "--force", ".");
    await copy.run("commit", "--message=Change", ...(protocol === "hg" ? ["--addremove"] : []));
    await copy.run(protocol === "svn" ? "update" : "push");
    this.revisions.push(await copy.revision());
    this.notePush(this.urls[0]);
  }
}
