import {
  block,
  flag,
  list,
  named,
  optional,
  orEmpty,
  parsed,
  required,
  text,
} from "./building-blocks.ts";
import { ruleKeys } from "./rules.ts";

/** Characters that Ivy's mapping language leaves alone. */
const NAME = /^[^\s,;*!@#%()[\]<>/\\:]+$/;

export function isConfigurationName(name: string): boolean {
  return NAME.test(name);
}

export const namePart = parsed("a name without spaces or symbols", (input) =>
  isConfigurationName(input) ? input : undefined,
);

export const exclusion = parsed(
  "group:name",
  (input) => {
    const [group, name = "*", ...surplus] = input.split(":");
    return group && name && surplus.length === 0 ? { group, name } : undefined;
  },
  () => 'either part may hold *, as in "org.legacy:*"',
);

export const configurations = named(
  orEmpty(
    block({
      extendsFrom: optional("Configurations whose content this one includes.", list(text)),
      visible: optional("False makes it private.", flag),
      transitive: optional("False takes its dependencies without their own.", flag),
      description: optional("Shown to those who use the module.", text),
      exclude: optional("Modules to leave out, as group:name.", list(exclusion)),
      ...ruleKeys,
      failOnVersionConflict: optional("False lets the newest version win in it.", flag),
    }),
  ),
);

export const configurationSetTypes = named(
  block({
    like: required("The type whose rules, and by default whose axes, this one has.", text),
    platforms: optional("The values of the Platform axis.", list(namePart)),
    configurations: optional("The values of the Configuration axis.", list(namePart)),
    flavors: optional("The values of the Flavor axis.", list(namePart)),
  }),
);

export const configurationSets = named(
  block({
    type: required("A set type, such as DLL_64.", text),
    prefix: optional("Put before the name of each configuration.", namePart),
  }),
);
