// The `test` of the tests that read Holy Gradle scripts in their own process, for speed.
import { expect } from "vitest";
import { settingsFrom } from "../../src/cli/settings.ts";
import { partsOf } from "../../src/manifest/compare.ts";
import type { Project } from "../../src/model/project.ts";
import { WsError } from "../../src/platform/error.ts";
import { Session } from "../../src/session/session.ts";
import { migrate } from "../../src/tasks/setup/migrate.ts";
import { loadProjects } from "../../src/workspace/load.ts";
import { test as base } from "./fixtures.ts";
import type { Workspace } from "./workspace.ts";

export const PREAMBLE = 'buildscript { gplugins.use "intrepid-plugin:7.12.0" }; gplugins.apply()\n';

/** A project without what tells only where or how it was written. */
export function meaningOf(project: Project | undefined): Record<string, unknown> {
  const parts = project ? [...partsOf(project)] : [];
  return Object.fromEntries(parts.map(([key, text]) => [key, text && JSON.parse(text)]));
}

export class Scripts {
  readonly env: Record<string, string> = {};
  readonly properties: Record<string, string> = {};
  /** The notes and warnings of the last run. */
  said: string[] = [];

  constructor(private readonly workspace: Workspace) {}

  /** Writes build.gradle. The text starts on line 2. */
  write(text: string, file = "build.gradle"): Promise<void> {
    return this.workspace.write(file, PREAMBLE + text);
  }

  async projects(): Promise<readonly Project[]> {
    return (await this.run((session) => loadProjects(session, this.workspace.dir))).projects;
  }

  async read(text?: string): Promise<Project> {
    if (text !== undefined) await this.write(text);
    return (await this.projects())[0] as Project;
  }

  /** Fails the test unless the script is refused with a file, a line and a hint. */
  async refusal(text: string): Promise<{ message: string; line?: number; hint?: string }> {
    const error = await this.read(text).then(
      () => new Error("the script was accepted"),
      (thrown) => thrown,
    );
    if (!(error instanceof WsError)) throw error;
    expect(error.position?.file).toBe(this.workspace.path("build.gradle"));
    expect(error.hint).toBeTruthy();
    return { message: error.message, line: error.position?.line, hint: error.hint };
  }

  migrate(name?: string): ReturnType<typeof migrate> {
    return this.run((session) => migrate(session, name));
  }

  private async run<T>(work: (session: Session) => Promise<T>): Promise<T> {
    const { dir, home } = this.workspace;
    const env = { GRADLE_USER_HOME: home, ...this.env };
    const settings = settingsFrom({ projectDir: dir, home }, env);
    this.said = [];
    const session = new Session({ ...settings, properties: this.properties }, (event) => {
      if (event.type === "notice" || event.type === "warning") this.said.push(event.message);
    });
    try {
      return await work(session);
    } finally {
      session.dispose();
    }
  }
}

export const test = base.extend<{ scripts: Scripts }>({
  scripts: ({ workspace }, use) => use(new Scripts(workspace)),
});
