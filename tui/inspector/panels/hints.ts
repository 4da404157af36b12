import { STYLE } from "../../screen/style.ts";
import { type Line, span } from "../../screen/text.ts";

/** A key and what it does, as in `q quit`. */
export function hint(key: string, action: string): Line {
  return [span(key, STYLE.key), span(` ${action}`)];
}
