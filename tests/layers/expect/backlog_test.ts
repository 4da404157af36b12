import assert from "node:assert/strict";
import * as fc from "fast-check";
import { Backlog } from "../../../layers/expect/backlog.ts";
import { Matcher, type Pattern } from "../../../layers/emulator/pattern.ts";
import { test } from "../../support.ts";

/** Long runs make the window slide and the blocks fill. */
const chunks = fc.array(
  fc.oneof(
    fc.string({ unit: fc.constantFrom("a", "b", "😀", "\n"), minLength: 1 }),
    fc.constantFrom(1500, 40_000, 70_000).map((n) => "-".repeat(n)),
  ),
  { maxLength: 25 },
);
/** More text cannot change what any of these matches. */
const pattern = fc.constantFrom<Pattern>(
  "ab",
  "😀-",
  "-a",
  "absent",
  /^-/,
  /-/y,
  /(?<=-{20})b/,
  /(?<!-)--/,
  /^b./mu,
  ["ba", /a\n/],
);

test("Backlog finds what a search of the whole text does, however it arrives", async () => {
  await fc.assert(
    fc.property(
      chunks,
      fc.array(fc.tuple(pattern, fc.nat(8))),
      (pieces, waits) => {
        const backlog = new Backlog(4);
        const queue = [...pieces];
        let whole = "";
        const arrive = () => {
          whole += queue[0];
          backlog.append(queue.shift()!);
        };
        for (const [one, early] of waits) {
          for (let n = early >> 1; n > 0 && queue.length > 0; n--) arrive();
          const matcher = new Matcher(one);
          let found = backlog.search(matcher);
          for (let n = early; !found && n > 0 && queue.length > 0; n--) {
            arrive();
            found = backlog.search(matcher);
          }
          backlog.rewind();
          const hit = matcher.find(whole);
          assert.equal(found?.match, hit?.match);
          if (!hit) continue;
          assert.ok(found!.before === whole.slice(0, hit.start));
          whole = whole.slice(hit.start + hit.match.length);
        }
        assert.ok(backlog.shift(Infinity) === whole);
      },
    ),
    { seed: 6, numRuns: 300 },
  );
});

test("Backlog does not cut a greedy match short when the rest has arrived", () => {
  const backlog = new Backlog(8);
  backlog.append(`${"-".repeat(70_000)}12`);
  backlog.append("34-");
  assert.equal(backlog.search(new Matcher(/\d+/))?.match, "1234");
});

test("Backlog searches each character a bounded number of times", () => {
  const searched = (count: number) => {
    const backlog = new Backlog(100);
    const matcher = new Matcher([/absent/, "!"]);
    const find = matcher.find.bind(matcher);
    let total = 0;
    matcher.find = (text, from = 0) => {
      total += text.length;
      return find(text, from);
    };
    const line = "x".repeat(999);
    for (let n = 0; n < count; n++) {
      backlog.append(line);
      backlog.search(matcher);
    }
    for (let n = 0; n < count; n++) backlog.append(`${line}!`);
    for (let n = 0; n < count; n++) assert.ok(backlog.search(matcher));
    return total;
  };
  assert.ok(searched(4000) < 4.5 * searched(1000));
});
