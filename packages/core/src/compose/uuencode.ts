const LINE_OCTETS = 45;
const PART_LINES = 990;

/** A file as the bodies of a series of articles. */
export function uuencodeSeries(name: string, content: Uint8Array): string[] {
  const char = (sixBits: number) => String.fromCharCode(sixBits & 63 ? (sixBits & 63) + 32 : 96);
  const lines = [`begin 644 ${name.replace(/\p{Cc}/gu, "_")}`];
  for (let start = 0; start < content.length; start += LINE_OCTETS) {
    const octets = content.subarray(start, start + LINE_OCTETS);
    let line = char(octets.length);
    for (let i = 0; i < octets.length; i += 3) {
      const bits = (octets[i] << 16) | ((octets[i + 1] ?? 0) << 8) | (octets[i + 2] ?? 0);
      line += char(bits >> 18) + char(bits >> 12) + char(bits >> 6) + char(bits);
    }
    lines.push(line);
  }
  lines.push("`", "end");
  const parts = Math.ceil(lines.length / PART_LINES);
  return Array.from({ length: parts }, (_, i) => `${lines.slice(i * PART_LINES, (i + 1) * PART_LINES).join("\n")}\n`);
}
