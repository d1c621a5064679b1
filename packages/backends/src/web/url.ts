export function isWebUrl(text: string): boolean {
  return /^https?:\/\//i.test(text) && URL.canParse(text);
}

/** For showing, and for anything that is stored. */
export function withoutLogin(url: URL | string): string {
  return Object.assign(new URL(url), { username: "", password: "" }).href;
}

/** For errors, which end up in logs and in cron's mail. A query may hold a token, or a form's password. */
export function cited(url: URL | string): string {
  return String(url)
    .replace(/^([a-z][a-z\d+.-]*:\/\/)[^/?#]*@/i, "$1")
    .replace(/^([a-z][a-z\d+.-]*:\/\/[^?]*\?).+/is, "$1…");
}

export function schemeOf(url: string): string {
  return url.slice(0, url.indexOf(":")).toLowerCase();
}

export function withoutFragment(url: string): string {
  return url.replace(/#.*/s, "");
}

/** The bytes that a part of a URL stands for, which need not be UTF-8. */
export function percentBytes(text: string): Buffer {
  const raw = Buffer.from(text).toString("latin1");
  return Buffer.from(
    raw.replace(/%([\da-f]{2})/gi, (_, hex: string) => String.fromCharCode(Number.parseInt(hex, 16))),
    "latin1",
  );
}

export function percentDecode(text: string): string {
  return percentBytes(text).toString();
}
