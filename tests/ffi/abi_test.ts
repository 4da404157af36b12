import assert from "node:assert/strict";
import { platform } from "../../ffi/platform/current.ts";
import { termios2 } from "../../ffi/platform/linux.ts";
import { has, isLinux, onModel, test } from "../support.ts";
import { assertions, complaints, extras } from "./abi.ts";

const CC = Deno.env.get("PTYSCOPE_TEST_CC") ?? "cc";
const extra = extras(Deno.build.os, Deno.build.arch);
// The model has no headers. headers_check.ts holds the table against macOS's.
const needsCompiler = { ignore: onModel || !has(CC) };

test(`the ABI table agrees with the headers of ${CC}`, async () => {
  assert.equal(await complaints([CC], assertions(platform, extra)), "");
}, needsCompiler);

test("the layout of termios2 agrees with the kernel's headers", async () => {
  const { size, c_ospeed } = termios2.structs["struct termios2"];
  const source = `
    #include <asm/ioctls.h>
    #include <asm/termbits.h>
    #include <stddef.h>
    _Static_assert(TCGETS2 == ${termios2.constants.TCGETS2}u, "TCGETS2");
    _Static_assert(sizeof(struct termios2) == ${size}, "size");
    _Static_assert(offsetof(struct termios2, c_ospeed) == ${c_ospeed}, "speed");`;
  assert.equal(await complaints([CC], source), "");
}, { ignore: !isLinux || needsCompiler.ignore });

test("the ABI check catches a wrong constant and a wrong offset", async () => {
  const termios = { ...platform.structs["struct termios"], c_cc: 1 };
  const wrong = {
    ...platform,
    constants: { ...platform.constants, O_NOCTTY: 7 },
    structs: { ...platform.structs, "struct termios": termios },
  };
  const report = await complaints([CC], assertions(wrong, extra));
  assert.match(report, /the table has 7 for O_NOCTTY/);
  assert.match(report, /the table has 1 for offsetof\(struct termios, c_cc\)/);
}, needsCompiler);
