/**
 * Many releases, from many machines, need one version of a third-party library. The first publishes
 * it, and it serves the others if it was made from the same, whatever bytes their compilers give.
 */
import { formatCoordinate } from "../model/coordinate.ts";
import type { Project } from "../model/project.ts";
import { MADE_FROM, VARIANTS } from "../packaging/made-from.ts";
import { WsError } from "../platform/error.ts";
import { Absent } from "../repository/transport.ts";
import type { Publication } from "./publication.ts";

function statedIn(ivyXml: string, key: string): string | undefined {
  return new RegExp(`<e:${key}>([^<]*)<`).exec(ivyXml)?.[1];
}

export function sharedPublication(
  publication: Publication,
  { limits, supplied }: Project,
  ivyXml: string,
): Publication {
  const { id, repository, descriptor, artifacts } = publication;
  const isMaven = repository.spec.kind === "maven";
  // A Maven repository has the ivy.xml among the artifacts.
  const { path } = (isMaven && artifacts.find((it) => it.path.endsWith(".xml"))) || descriptor;
  const refusal = (difference: string): WsError => {
    const message = `${formatCoordinate(id)} is already in ${repository.spec.location}`;
    return new WsError("publish.immutable", `${message}, ${difference}`, {
      position: supplied?.position,
      hint: `give the entry a \`version\` of its own, such as ${id.version}-2`,
    });
  };
  return {
    ...publication,
    async requireEquivalent() {
      const answer = await repository.readUnchecked(path, limits.descriptorSize);
      const theirs = answer instanceof Absent ? "" : answer.toString();
      if (statedIn(theirs, MADE_FROM) !== statedIn(ivyXml, MADE_FROM))
        throw refusal("made from other sources, patches, settings or dependencies");
      const [has = [], needed = []] = [theirs, ivyXml].map((it) =>
        statedIn(it, VARIANTS)?.split(" "),
      );
      const lacking = needed.filter((it) => !has.includes(it));
      if (lacking.length > 0) throw refusal(`without ${lacking.join(", ")}`);
    },
  };
}
