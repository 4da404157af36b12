/**
 * The package's version. A packed tarball has no deno.json to read it from, so a
 * test checks that the two are equal.
 */
export const VERSION = "0.1.0";
