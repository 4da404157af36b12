// deno-lint-ignore-file no-control-regex
import { CSI } from "./sequences/csi.ts";
import { explainEscape } from "./sequences/escapes.ts";
import { explainKey } from "./sequences/keyboard.ts";
import { meaning, type SequenceMeaning } from "./sequences/meaning.ts";
import { explainOsc } from "./sequences/osc.ts";
import { REPORTS } from "./sequences/reports.ts";
import { explainString } from "./sequences/strings.ts";

export type { SequenceMeaning };

const CONTROL = /^\x1b\[([<-?]?)([\d;:]*)([ -/]*[@-~])$/;
const STRING = /^\x1b([\]P_][^\x07\x1b]*)/;
const SHIFTED_KEY = /^\x1bO([A-Z])$/;
const ALT_KEY = /^\x1b([0-~])$/;
/** Enough to tell what a sequence is. An image or a copied text can be megabytes. */
const LONGEST = 4096;

/**
 * What one escape sequence means, given as a binary string, or undefined if that
 * is not known. A program and a terminal can mean different things by the same one.
 */
export function explainSequence(
  sequence: string,
  from: "program" | "terminal",
): SequenceMeaning | undefined {
  if (!sequence.startsWith("\x1b")) return undefined;
  const start = sequence.slice(0, LONGEST);
  const isInput = from === "terminal";

  const control = CONTROL.exec(start);
  if (control) {
    const [, prefix = "", list = "", final = ""] = control;
    const values = list === "" ? [] : list.split(";");
    const isKey = isInput && prefix === "" && final.length === 1;
    const known = (isInput ? REPORTS : CSI)[prefix + final];
    // Only styles and keys have parts after a colon.
    const fits = !list.includes(":") || prefix + final === "m";
    return (fits ? known?.(values) : undefined) ??
      (isKey ? explainKey(final, values) : undefined);
  }
  const string = STRING.exec(start)?.[1];
  if (string?.startsWith("]")) return explainOsc(string.slice(1), isInput);
  if (string) return explainString(string, isInput);
  if (!isInput) return explainEscape(start.slice(1));
  const alt = ALT_KEY.exec(start)?.[1];
  if (alt) return meaning("", `the alt-${alt} key, or escape and then ${alt}`);
  const final = SHIFTED_KEY.exec(start)?.[1];
  return final === undefined ? undefined : explainKey(final, []);
}
