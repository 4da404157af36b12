import { Scanner, type Sequence } from "../../internal/ansi.ts";
import { CSI } from "./sequences/csi.ts";
import { explainEscape } from "./sequences/escapes.ts";
import { explainKey } from "./sequences/keyboard.ts";
import type { SequenceMeaning } from "./sequences/meaning.ts";
import { explainOsc } from "./sequences/osc.ts";
import { REPORTS } from "./sequences/reports.ts";
import { explainString } from "./sequences/strings.ts";

export type { SequenceMeaning };

const ST = "\x1b\\";
/** Enough to identify a sequence. An image or copied text can be megabytes. */
const MAX_LENGTH = 4096;

/**
 * Explains one escape sequence, given as a binary string. Returns undefined if
 * it is not known. The same bytes can mean different things in each direction.
 */
export function explainSequence(
  binary: string,
  from: "program" | "terminal",
): SequenceMeaning | undefined {
  const start = binary.slice(0, MAX_LENGTH);
  const isInput = from === "terminal";
  const sequence = parse(start);
  const known = sequence && lookUp(sequence, isInput);
  return known ?? (isInput ? explainKey(start) : undefined);
}

/** Parses the sequence at the start of `binary`. A string may be unterminated. */
function parse(binary: string): Sequence | undefined {
  const scanner = new Scanner({ maxLength: MAX_LENGTH + ST.length });
  const [first] = scanner.scan(binary);
  const isOpenString = ["osc", "dcs", "apc"].includes(`${scanner.pendingKind}`);
  const token = first ?? (isOpenString ? scanner.scan(ST)[0] : undefined);
  return typeof token === "string" ? undefined : token;
}

function lookUp(
  sequence: Sequence,
  isInput: boolean,
): SequenceMeaning | undefined {
  const { kind, id, data } = sequence;
  switch (kind) {
    case "csi":
      // Apart from keys, only SGR has subparameters.
      if (data.includes(":") && id !== "m") return undefined;
      return (isInput ? REPORTS : CSI)[id]?.(data ? data.split(";") : []);
    case "osc":
      return explainOsc(sequence, isInput);
    case "dcs":
    case "apc":
      return explainString(sequence, isInput);
    case "esc":
      return isInput ? undefined : explainEscape(id);
    default:
      return undefined;
  }
}
