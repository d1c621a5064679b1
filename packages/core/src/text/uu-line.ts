/** How many bytes a line of uuencoded data says that it holds. */
export const uuLength = (line: string) => ((line.charCodeAt(0) || 32) - 32) & 63;

export function decodeUuLine(line: string): Uint8Array {
  const sextet = (at: number) => ((line.charCodeAt(at) || 32) - 32) & 63;
  return Uint8Array.from({ length: uuLength(line) }, (_, i) => {
    const [at, shift] = [1 + Math.floor(i / 3) * 4 + (i % 3), (i % 3) * 2];
    return (sextet(at) << (shift + 2)) | (sextet(at + 1) >> (4 - shift));
  });
}
