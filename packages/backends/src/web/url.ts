export function isWebUrl(text: string): boolean {
  return /^https?:\/\//i.test(text) && URL.canParse(text);
}

/** For showing, and for anything that is stored. */
export function withoutLogin(url: URL | string): string {
  return Object.assign(new URL(url), { username: "", password: "" }).href;
}
