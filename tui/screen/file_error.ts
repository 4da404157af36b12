/** Why a file operation failed, without the number and path that Deno adds. */
export function reasonOf(error: unknown): string {
  const message = error instanceof Error ? error.message : String(error);
  return message.replace(/ \(os error \d+\).*/s, "")
    .replace(/^[A-Z](?=[a-z])/, (letter) => letter.toLowerCase());
}
