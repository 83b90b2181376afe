/**
 * The libraries for terminals. They take long to load and most runs need none, so each is loaded by
 * its first use. That is `require`, which the build provides, because rendering is synchronous.
 */
export const stringWidth = (): typeof import("string-width").default =>
  require("string-width").default;

export const wrapAnsi = (): typeof import("wrap-ansi").default => require("wrap-ansi").default;

export const createLogUpdate = (): typeof import("log-update").createLogUpdate =>
  require("log-update").createLogUpdate;
