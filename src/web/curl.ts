/** One word for a POSIX shell. Nothing is special inside single quotes, so only they need care. */
function shellWord(text: string): string {
  return `'${text.replaceAll("'", `'\\''`)}'`;
}

/** The command that makes the same POST. It names a variable for the key, so that the key is never on show. */
export function curlCommand(url: string, body: object, needsKey: boolean): string {
  const lines = [
    // Without -g, curl would read the brackets of an IPv6 address as a range.
    `curl ${url.includes('[') ? '-g ' : ''}${shellWord(url)}`,
    ...(needsKey ? ['-H "Authorization: Bearer $VOLQUOTE_API_KEY"'] : []),
    "-H 'Content-Type: application/json'",
    `-d ${shellWord(JSON.stringify(body))}`,
  ];
  return lines.join(' \\\n  ');
}
