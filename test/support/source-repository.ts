// Real git, Mercurial and Subversion repositories, made by the tools themselves.
import { pathToFileURL } from "node:url";
import { type Content, Folder } from "./folder.ts";
import type { Sandbox } from "./sandbox.ts";
import type { Tools } from "./tools.ts";

export const protocols = ["git", "hg", "svn"] as const;
export type Protocol = (typeof protocols)[number];

type Files = Record<string, Content>;

const gitAuthor = ["-c", "user.name=Test", "-c", "user.email=test@example.com"];

/** A repository. As a folder, it is the working copy from which its commits are made. */
export class SourceRepository extends Folder {
  /** The `file:` URL. */
  readonly url: string;
  /** The latest commit: a whole hash, or Subversion's number. */
  revision = "";

  constructor(
    private readonly tools: Tools,
    readonly protocol: Protocol,
    readonly name: string,
    { store, workingCopy }: { store: string; workingCopy: string },
  ) {
    super(workingCopy);
    this.url = pathToFileURL(store).href;
  }

  /** Its entry in `sourceDependencies`, at a revision if one is given. */
  entry(revision?: string): Record<string, string> {
    return { [this.protocol]: revision === undefined ? this.url : `${this.url}@${revision}` };
  }

  /** Runs the repository's own tool in the working copy, and gives what it printed. */
  async run(...args: string[]): Promise<string> {
    const settings = this.protocol === "git" ? gitAuthor : [];
    const options = { cwd: this.dir, env: { LC_ALL: "C.UTF-8", LANGUAGE: "en", HGUSER: "Test" } };
    const { stdout } = await this.tools.run(this.protocol, [...settings, ...args], options);
    return stdout.trim();
  }

  /** Writes the files, commits every change, and gives the new revision. */
  async commit(files: Files): Promise<string> {
    for (const [file, content] of Object.entries(files)) await this.write(file, content);
    this.revision = await this.commitChanges();
    return this.revision;
  }

  private async commitChanges(): Promise<string> {
    if (this.protocol === "git") {
      await this.run("add", "--all");
      await this.run("commit", "--message=Change");
      return this.run("rev-parse", "HEAD");
    }
    if (this.protocol === "hg") {
      // With --debug it names the changeset, which saves a slow second start.
      const output = await this.run("commit", "--addremove", "--message=Change", "--debug");
      return output.slice(-40);
    }
    await this.run("add", "--force", ".");
    await this.run("commit", "--message=Change");
    return this.run("info", "--show-item=revision", this.url);
  }
}

/** All repositories of one test, each at `<protocol>/<name>` in this folder. */
export class SourceRepositories extends Folder {
  constructor(
    private readonly sandbox: Sandbox,
    private readonly tools: Tools,
  ) {
    super(sandbox.path("sources"));
  }

  /** Makes a repository with one commit. By default it holds `name.txt`, with the name in it. */
  async create(
    protocol: Protocol,
    name: string,
    files: Files = { "name.txt": name },
  ): Promise<SourceRepository> {
    const store = (await this.sandbox.folder(`sources/${protocol}/${name}`)).dir;
    const workingCopy = protocol === "svn" ? (await this.sandbox.folder("svn-copy")).dir : store;
    const repository = new SourceRepository(this.tools, protocol, name, { store, workingCopy });
    if (protocol === "git") await repository.run("init", "--initial-branch=main", "--template=");
    if (protocol === "hg") await repository.run("init");
    if (protocol === "svn") {
      await this.tools.run("svnadmin", ["create", store]);
      await repository.run("checkout", repository.url, ".");
    }
    await repository.commit(files);
    return repository;
  }

  git(name: string, files?: Files): Promise<SourceRepository> {
    return this.create("git", name, files);
  }
}
