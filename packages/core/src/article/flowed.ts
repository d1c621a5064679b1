/** Joins the soft line breaks of format=flowed text (RFC 3676), giving one line a paragraph. */
export function unflow(text: string, delSp: boolean): string {
  const paragraphs: { depth: number; text: string }[] = [];
  let open = false;
  for (const line of text.split("\n")) {
    const depth = /^>*/.exec(line)?.[0].length ?? 0;
    const content = line.slice(line[depth] === " " ? depth + 1 : depth);
    const isSignature = content === "-- ";
    const soft = content.endsWith(" ") && !isSignature;
    const kept = soft && delSp ? content.slice(0, -1) : content;
    const last = paragraphs.at(-1);
    if (open && last?.depth === depth && !isSignature) last.text += kept;
    else paragraphs.push({ depth, text: kept });
    open = soft;
  }
  return paragraphs.map(({ depth, text }) => ">".repeat(depth) + (depth && text ? " " : "") + text).join("\n");
}
