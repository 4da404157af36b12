// Holds each platform's table against that platform's headers, with no need for
// the platform. ZIG names a Zig binary: it carries macOS's and FreeBSD's headers.

import assert from "node:assert/strict";
import { darwin } from "../../ffi/platform/darwin.ts";
import { freebsd } from "../../ffi/platform/freebsd.ts";
import { linux } from "../../ffi/platform/linux.ts";
import { assertions, complaints, extras } from "../ffi/abi.ts";
import { test } from "../support.ts";

const TABLES = { linux, darwin, freebsd };
const zig = (
  target: string,
) => [Deno.env.get("ZIG") ?? "zig", "cc", "-target", target];

const TARGETS = [
  ["linux", "x86_64", ["musl-gcc"]],
  ["linux", "aarch64", zig("aarch64-linux-musl")],
  ["darwin", "aarch64", zig("aarch64-macos")],
  ["darwin", "x86_64", zig("x86_64-macos")],
  ["freebsd", "x86_64", zig("x86_64-freebsd")],
  ["freebsd", "aarch64", zig("aarch64-freebsd")],
] as const;

for (const [os, arch, compiler] of TARGETS) {
  test(`the ${os} table agrees with ${compiler.at(-1)}`, async () => {
    const check = (abi: typeof linux) =>
      complaints([...compiler], assertions(abi, extras(os, arch)));
    assert.equal(await check(TABLES[os]), "");
    const another = os === "darwin" ? freebsd : darwin;
    assert.match(await check(another), /the table has \d+ for O_NOCTTY/);
  }, { seconds: 120 });
}
