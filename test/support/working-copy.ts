// A checkout in a workspace, in which a test works as its user does.
import { type Content, Folder } from "./folder.ts";
import type { Protocol } from "./source-repository.ts";
import type { Tools } from "./tools.ts";

/** Who commits. `ws sync --rebase` needs it too. */
export const identity = {
  GIT_AUTHOR_NAME: "Test",
  GIT_AUTHOR_EMAIL: "test@example.com",
  GIT_COMMITTER_NAME: "Test",
  GIT_COMMITTER_EMAIL: "test@example.com",
  HGUSER: "Test",
};

export class WorkingCopy extends Folder {
  constructor(
    private readonly tools: Tools,
    readonly protocol: Protocol,
    dir: string,
  ) {
    super(dir);
  }

  async run(...args: string[]): Promise<string> {
    const env = { ...identity, LC_MESSAGES: "C", LANGUAGE: "en" };
    return (await this.tools.run(this.protocol, args, { cwd: this.dir, env })).stdout.trim();
  }

  /** Commits these files alone. With Subversion that reaches the server. */
  async commit(files: Record<string, Content>): Promise<void> {
    const paths = Object.keys(files);
    for (const path of paths) await this.write(path, files[path]);
    if (this.protocol === "git") await this.run("add", ...paths);
    if (this.protocol === "svn") await this.run("add", "--force", "--parents", ...paths);
    const options = this.protocol === "hg" ? ["--addremove"] : [];
    await this.run("commit", "--message=Mine", ...options, ...paths);
  }

  revision(): Promise<string> {
    if (this.protocol === "git") return this.run("rev-parse", "HEAD");
    if (this.protocol === "hg") return this.run("log", "--rev=.", "--template={node}");
    return this.run("info", "--show-item=revision");
  }

  /** The text of each file, without the tools' own. */
  async files(): Promise<Record<string, string>> {
    const paths = (await this.tree()).filter((path) => !/(^|\/)\.(hg|svn)\//.test(path));
    return Object.fromEntries(
      await Promise.all(paths.map(async (it) => [it, await this.read(it)])),
    );
  }
}
