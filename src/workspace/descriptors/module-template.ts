/**
 * What the modules of a team have in common: all but their id and their dependencies. Artifacts are
 * mostly named after their module, so the template keeps only the rest of such a name.
 */
import type { Coordinate } from "../../model/coordinate.ts";
import {
  type Artifact,
  appliesIn,
  type Dependency,
  type Descriptor,
  type Scoped,
} from "../../model/descriptor.ts";

interface ArtifactTemplate {
  readonly artifact: Artifact & Scoped;
  readonly followsModuleName: boolean;
}

export interface StoredTemplate {
  readonly common: Omit<Descriptor, "id" | "dependencies" | "artifacts">;
  readonly artifacts: readonly ArtifactTemplate[];
}

export function templateOf({
  id,
  dependencies: _,
  artifacts,
  ...common
}: Descriptor): StoredTemplate {
  const shorten = (artifact: Artifact & Scoped): ArtifactTemplate => {
    const followsModuleName = artifact.name.startsWith(id.name);
    const name = artifact.name.slice(followsModuleName ? id.name.length : 0);
    return { artifact: { ...artifact, name }, followsModuleName };
  };
  return { common, artifacts: artifacts.map(shorten) };
}

export class ModuleTemplate {
  readonly stored: StoredTemplate;
  readonly #picked = new Map<readonly string[], readonly ArtifactTemplate[]>();

  constructor(stored: StoredTemplate) {
    this.stored = stored;
  }

  fill(id: Coordinate, dependencies: readonly Dependency[]): Descriptor {
    return Object.assign(new Filled(this, id, dependencies), this.stored.common);
  }

  artifactsIn(hierarchy: readonly string[]): readonly ArtifactTemplate[] {
    return this.#picked.get(hierarchy) ?? this.#pick(hierarchy);
  }

  #pick(hierarchy: readonly string[]): readonly ArtifactTemplate[] {
    const picked = this.stored.artifacts.filter(({ artifact }) => appliesIn(artifact, hierarchy));
    this.#picked.set(hierarchy, picked);
    return picked;
  }
}

/** Its artifacts are made on demand: all of them would outweigh the rest of a graph. */
class Filled {
  /** A property of each object, unlike a getter of the class, survives `{ ...descriptor }`. */
  static readonly #ARTIFACTS = {
    enumerable: true,
    get(this: Filled): Descriptor["artifacts"] {
      return this.#template.stored.artifacts.map(this.#named, this);
    },
  };

  declare readonly artifacts: Descriptor["artifacts"];
  readonly id: Coordinate;
  readonly dependencies: readonly Dependency[];
  readonly #template: ModuleTemplate;

  constructor(template: ModuleTemplate, id: Coordinate, dependencies: readonly Dependency[]) {
    this.#template = template;
    this.id = id;
    this.dependencies = dependencies;
    Object.defineProperty(this, "artifacts", Filled.#ARTIFACTS);
  }

  pickArtifacts(hierarchy: readonly string[]): readonly Artifact[] {
    return this.#template.artifactsIn(hierarchy).map(this.#named, this);
  }

  #named({ artifact, followsModuleName }: ArtifactTemplate): Artifact & Scoped {
    return followsModuleName ? { ...artifact, name: this.id.name + artifact.name } : artifact;
  }
}
