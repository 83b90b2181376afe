import { WsError } from "../../platform/error.ts";
import { count } from "../../platform/text/wording.ts";
import { choose } from "../choose.ts";
import type { Command } from "../command.ts";
import { filesOutcome } from "../render/files.ts";
import { statusLines } from "../render/status.ts";
import { table } from "../render/table.ts";

export const INSPECT_COMMANDS: readonly Command[] = [
  {
    name: "dependencies",
    summary: "Show what each configuration resolves to",
    options: ["configuration"],
    examples: ["ws dependencies --configuration runtime_x64_Release", "ws dependencies --json"],
    perProject: true,
    async run({ session, options, project, json }) {
      const { listDependencies, resolveProject } = await import(
        "../../tasks/inspect/dependencies.ts"
      );
      if (json) {
        const { report, failure } = await listDependencies(session, { ...options, project });
        return { json: report, lines: () => [], failure };
      }
      const { failureOf } = await import("../../workspace/descriptors/resolver.ts");
      const { treeLines } = await import("../render/dependencies.ts");
      const graphs = await resolveProject(session, { ...options, project });
      const failure = failureOf(graphs.resolutions);
      return { json: undefined, lines: (paint) => treeLines(graphs, paint), failure };
    },
  },
  {
    name: "dependencyInsight",
    aliases: ["why"],
    summary: "Show why a module is there, and who asks for which version",
    args: { usage: "[module]", least: 0, most: 1 },
    options: ["dependency", "configuration"],
    examples: ["ws why zlib", "ws dependencyInsight --dependency org.zlib:zlib"],
    perProject: true,
    async run({ session, args, options, project }) {
      const query = options.dependency ?? args[0];
      if (!query) {
        throw new WsError("usage.arguments", "dependencyInsight needs a module", {
          hint: "write `ws why zlib`, or `ws dependencyInsight --dependency zlib`",
        });
      }
      const { dependencyInsight } = await import("../../tasks/inspect/dependency-insight.ts");
      const { insightLines } = await import("../render/dependencies.ts");
      const report = await dependencyInsight(session, query, { ...options, project });
      return { json: report, lines: (paint) => insightLines(report, paint) };
    },
  },
  {
    name: "verify",
    summary: "Check every fetched file against its artifact",
    options: ["repair"],
    examples: ["ws verify", "ws verify --repair"],
    async run({ session, options }) {
      const { verify } = await import("../../tasks/inspect/verify.ts");
      const report = await verify(session, options.repair ?? false);
      const { modules, problems, repaired } = report;
      const found = count(problems.length, "problem");
      const failed = problems.length > 0 && !repaired;
      const state = repaired ? `repaired ${found}` : "all intact";
      const verdict = `Verified ${count(modules, "module")}: ${state}`;
      const hint = "`ws verify --repair` restores them, and keeps a copy of what was changed";
      return {
        json: report,
        isSummary: !failed,
        lines: () => [
          ...table(problems.map((it) => [it.kind, it.path])),
          ...(failed ? [] : [verdict]),
        ],
        failure: failed ? new WsError("verify.failed", `found ${found}`, { hint }) : undefined,
      };
    },
  },
  {
    name: "outdated",
    summary: "Show each module's locked, newest matching and newest version",
    perProject: true,
    async run({ session, project }) {
      const { outdated } = await import("../../tasks/inspect/outdated.ts");
      const report = await outdated(session, project);
      const { outdatedLines } = await import("../render/dependencies.ts");
      return { json: report, lines: (paint) => outdatedLines(report.modules, paint) };
    },
  },
  {
    name: "status",
    summary: "Show the checkouts, the overrides and any broken links",
    examples: ["ws status", "ws status --json"],
    async run({ session }) {
      const report = await (await import("../../tasks/inspect/status.ts")).status(session);
      return { json: report, lines: (paint) => statusLines(report, paint) };
    },
  },
  {
    name: "graph",
    summary: "Draw the dependencies, as a page or for Graphviz or Mermaid",
    options: ["format", "configuration"],
    perProject: true,
    examples: ["ws graph", "ws graph --format dot | dot -Tsvg > graph.svg"],
    async run({ session, options, project }) {
      const { formatDot, formatMermaid } = await import("../../reports/diagrams.ts");
      const formats = { html: undefined, dot: formatDot, mermaid: formatMermaid };
      const linesOf = choose("format", options.format ?? "html", formats);
      const { graph } = await import("../../tasks/inspect/graph.ts");
      const report = await graph(session, { ...options, project }, !linesOf);
      const { diagram, page } = report;
      if (linesOf) return { json: diagram, lines: () => linesOf(diagram) };
      return { ...filesOutcome({ ...report, files: [page] }), json: { ...diagram, page } };
    },
  },
  {
    name: "sbom",
    summary: "Print a bill of materials in CycloneDX JSON",
    options: ["configuration"],
    perProject: true,
    examples: ["ws sbom > bom.json"],
    async run({ session, options, project }) {
      const { sbom } = await import("../../tasks/inspect/sbom.ts");
      const bill = await sbom(session, { ...options, project });
      return { json: bill, lines: () => [JSON.stringify(bill, undefined, 2)] };
    },
  },
  {
    name: "summariseAllDependencies",
    summary: "Write all-dependencies.xml",
    perProject: true,
    async run({ session, project }) {
      const { summariseAllDependencies } = await import("../../tasks/inspect/summarise.ts");
      return filesOutcome(await summariseAllDependencies(session, project));
    },
  },
];
