// The layers of docs/architecture.md: each folder of src/ and the folders it may import.
const base = ["model", "platform"];
const pure = ["platform/error", "platform/collections"];
const stores = ["repository", "cache", "vcs", "credentials"];
const belowWorkspace = [
  "session",
  "manifest",
  "gradle",
  "resolution",
  ...stores,
  "formats",
  ...base,
];
const belowFetch = ["exports", "native", "workspace", ...belowWorkspace];
const layers = {
  platform: [],
  model: pure,
  formats: base,
  cache: ["formats", ...base],
  credentials: base,
  vcs: ["formats", ...base],
  repository: ["formats", ...base],
  resolution: ["model", ...pure],
  manifest: base,
  gradle: ["manifest", ...base],
  session: [...stores, ...base],
  workspace: belowWorkspace,
  reports: ["workspace", ...belowWorkspace],
  native: belowFetch,
  exports: belowFetch,
  fetch: belowFetch,
  packaging: ["fetch", ...belowFetch],
  publishing: ["packaging", "fetch", ...belowFetch],
  tasks: ["reports", "publishing", "packaging", "fetch", ...belowFetch],
};

module.exports = {
  forbidden: [
    { name: "no-cycles", severity: "error", from: {}, to: { circular: true } },
    { name: "resolvable", severity: "error", from: {}, to: { couldNotResolve: true } },
    ...Object.entries(layers).map(([layer, allowed]) => ({
      name: `layer-${layer}`,
      severity: "error",
      from: { path: `^src/${layer}/` },
      to: { path: "^src/", pathNot: `^src/(${[layer, ...allowed].join("|")})[/.]` },
    })),
    {
      name: "exports-above-native",
      comment: "Only an external build is given the exported files, which are made from the rest.",
      severity: "error",
      from: { path: "^src/native/", pathNot: "^src/native/(external|third-party)/" },
      to: { path: "^src/exports/" },
    },
    {
      name: "pure-core",
      comment: "The model and the resolver do no I/O.",
      severity: "error",
      from: { path: "^src/(model|resolution)/" },
      to: { dependencyTypes: ["core"] },
    },
  ],
  options: {
    doNotFollow: { path: "node_modules" },
    tsPreCompilationDeps: true,
    enhancedResolveOptions: {
      exportsFields: ["exports"],
      conditionNames: ["import", "require", "node", "default"],
    },
  },
};
