import { AsciicastError, mustBe } from "./errors.ts";
import { jsonLine } from "./json.ts";
import { type AsciicastHeader, isSeconds, isSize } from "./types.ts";

type Fields = Readonly<Record<string, unknown>>;

/** Returns the first line of a recording. */
export function formatHeader(header: AsciicastHeader): string {
  const { version, size, term, theme, env, tags } = header;
  const { timestamp, idleTimeLimit: idle_time_limit, command, title } = header;
  const common = { timestamp, idle_time_limit, command, title };
  const { columns, rows } = size;
  return jsonLine(
    version === 2
      ? {
        version,
        width: columns,
        height: rows,
        ...common,
        env: term === undefined ? env : { ...env, TERM: term },
        theme,
      }
      : {
        version,
        term: { cols: columns, rows, type: term, theme },
        ...common,
        env,
        tags,
      },
  );
}

/**
 * Validates a recording's header. A descriptive field of the wrong type is
 * omitted, since asciinema writes null for some.
 */
export function parseHeader(value: unknown, line: number): AsciicastHeader {
  const invalid = (reason: string): Error => new AsciicastError(line, reason);
  const fields = asFields(value);
  if (fields?.version === undefined) {
    throw invalid(
      'expected an asciicast header: a JSON object with a "version"',
    );
  }
  const { version } = fields;
  if (typeof version !== "number") {
    throw invalid(mustBe("the version", "a number", version));
  }
  if (version !== 1 && version !== 2 && version !== 3) {
    throw invalid(
      `it is asciicast version ${version}, and only 1, 2 and 3 are read`,
    );
  }
  const terminal = version < 3 ? fields : asFields(fields.term) ?? {};
  const size = version < 3
    ? { columns: fields.width, rows: fields.height }
    : { columns: terminal.cols, rows: terminal.rows };
  const given = Object.values(size);
  if (!isSize(size)) {
    const names = version < 3 ? "width and height" : "term.cols and term.rows";
    throw invalid(mustBe(names, "integers from 0 to 65535", ...given));
  }
  const idleTimeLimit = fields.idle_time_limit ?? undefined;
  if (idleTimeLimit !== undefined && !isSeconds(idleTimeLimit)) {
    throw invalid(
      mustBe("idle_time_limit", "a number of seconds", idleTimeLimit),
    );
  }
  const env = asStrings(fields.env);
  const { fg, bg, palette } = asStrings(terminal.theme) ?? {};
  const optional = Object.entries({
    term: version < 3 ? env?.TERM : asString(terminal.type),
    theme: fg && bg && palette ? { fg, bg, palette } : undefined,
    timestamp: isSeconds(fields.timestamp) ? fields.timestamp : undefined,
    idleTimeLimit,
    command: asString(fields.command),
    title: asString(fields.title),
    env,
    tags: Array.isArray(fields.tags) ? fields.tags.filter(asString) : undefined,
  }).filter(([, value]) => value !== undefined);
  return { version, size, ...Object.fromEntries(optional) };
}

function asFields(value: unknown): Fields | undefined {
  const isObject = typeof value === "object" && value && !Array.isArray(value);
  return isObject ? value as Fields : undefined;
}

function asString(value: unknown): string | undefined {
  return typeof value === "string" ? value : undefined;
}

function asStrings(value: unknown): Record<string, string> | undefined {
  const fields = asFields(value);
  return fields && Object.fromEntries(
    Object.entries(fields).filter(
      (entry): entry is [string, string] => typeof entry[1] === "string",
    ),
  );
}
