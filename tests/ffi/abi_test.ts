import assert from "node:assert/strict";
import { platform } from "../../ffi/platform/current.ts";
import { has, onModel, test } from "../support.ts";
import { assertions, complaints, extras } from "./abi.ts";

const CC = Deno.env.get("PTYSCOPE_TEST_CC") ?? "cc";
const extra = extras(Deno.build.os, Deno.build.arch);
// The model has no headers. headers_check.ts holds the table against macOS's.
const needsCompiler = { ignore: onModel || !has(CC) };

test(`the ABI table agrees with the headers of ${CC}`, async () => {
  assert.equal(await complaints([CC], assertions(platform, extra)), "");
}, needsCompiler);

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
