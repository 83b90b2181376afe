// Writes ivy.xml without the product's code, so that a mistake there cannot cancel itself out.

interface Configuration {
  extends?: string | string[];
  visibility?: "public" | "private";
  transitive?: boolean;
}

interface Dependency {
  /** `group:name:version` */
  id: string;
  /** The default is `default->default`. */
  conf?: string;
  force?: boolean;
  transitive?: boolean;
  changing?: boolean;
  /** XML to put inside the element, such as `<exclude module="x"/>`. */
  xml?: string;
}

export interface Publication {
  name: string;
  ext: string;
  type?: string;
  /** One configuration, or several with commas. */
  conf: string;
  classifier?: string;
}

export interface DescriptorOptions {
  /** The default is `release`. */
  status?: string;
  /** The default is one, named `default`. */
  configurations?: Record<string, Configuration>;
  dependencies?: (string | Dependency)[];
}

export function ivyDescriptor(
  coordinate: string,
  publications: Publication[],
  { status = "release", configurations = { default: {} }, dependencies = [] }: DescriptorOptions,
): string {
  const [organisation, module, revision] = coordinate.split(":");
  const info = { organisation, module, revision, status, publication: "20200101000000" };
  const confs = Object.entries(configurations).map(([name, configuration]) =>
    element("conf", { name, ...configuration }),
  );
  const artifacts = publications.map(({ name, ext, type = ext, conf, classifier }) =>
    element("artifact", { name, type, ext, conf, "m:classifier": classifier }),
  );
  return [
    '<?xml version="1.0" encoding="UTF-8"?>',
    '<ivy-module version="2.0" xmlns:m="http://ant.apache.org/ivy/maven">',
    `  ${element("info", info)}`,
    ...section("configurations", confs),
    ...section("publications", artifacts),
    ...section("dependencies", dependencies.map(dependencyElement)),
    "</ivy-module>\n",
  ].join("\n");
}

function dependencyElement(dependency: string | Dependency): string {
  const full: Dependency = typeof dependency === "string" ? { id: dependency } : dependency;
  const { id, xml, conf = "default->default", ...flags } = full;
  const [org, name, rev] = id.split(":");
  return element("dependency", { org, name, rev, conf, ...flags }, xml);
}

function section(name: string, children: string[]): string[] {
  return [`  <${name}>`, ...children.map((child) => `    ${child}`), `  </${name}>`];
}

function element(name: string, attributes: Record<string, unknown>, xml?: string): string {
  const pairs = Object.entries(attributes)
    .filter(([, value]) => value !== undefined)
    .map(([key, value]) => ` ${key}="${escapeAttribute(String(value))}"`);
  return `<${name}${pairs.join("")}${xml === undefined ? "/>" : `>${xml}</${name}>`}`;
}

function escapeAttribute(text: string): string {
  return text
    .replaceAll("&", "&amp;")
    .replaceAll("<", "&lt;")
    .replaceAll(">", "&gt;")
    .replaceAll('"', "&quot;");
}
