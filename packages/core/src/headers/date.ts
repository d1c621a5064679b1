import { asBuffer } from "../support/files.ts";
import { readNumber } from "./fields.ts";

/** Up to four letters as one number, so that words can be looked up without making strings. */
const pack = (word: string) => Buffer.from(word).reduce((code, byte) => (code << 7) | byte, 0);

const NAMES = "jan feb mar apr may jun jul aug sep oct nov dec".split(" ");
const nameOf = (month: string) => NAMES[Number(month) - 1] ?? "";
const MONTHS = new Map(NAMES.map((name, i) => [pack(name), i]));
/** German, Dutch, French, Spanish and Italian, where no day of the week is spelled the same. */
const FOREIGN_MONTHS = {
  ene: 0,
  gen: 0,
  fev: 1,
  mrz: 2,
  mrt: 2,
  avr: 3,
  abr: 3,
  mai: 4,
  mei: 4,
  okt: 9,
  dez: 11,
  dic: 11,
};
for (const [name, month] of Object.entries(FOREIGN_MONTHS)) MONTHS.set(pack(name), month);
const DST = pack("dst");
const AM = pack("am");
const PM = pack("pm");

/** Hours east of Greenwich: RFC 5322 §4.3, and the other names that old articles use. */
const ZONE_HOURS = {
  ...{ est: -5, edt: -4, cst: -6, cdt: -5, mst: -7, mdt: -6, pst: -8, pdt: -7, ast: -4, adt: -3, hst: -10 },
  ...{ akst: -9, akdt: -8, nst: -3.5, ndt: -2.5, west: 1, sast: 2, sgt: 8, awst: 8, acst: 9.5, acdt: 10.5 },
  ...{ bst: 1, cet: 1, met: 1, mez: 1, cest: 2, mest: 2, mesz: 2, eet: 2, eest: 3, msk: 3, msd: 4 },
  ...{ hkt: 8, jst: 9, kst: 9, aest: 10, aedt: 11, nzst: 12, nzdt: 13 },
};
const ZONES = new Map(Object.entries(ZONE_HOURS).map(([name, hours]) => [pack(name), hours * 60]));

const isDigit = (byte: number) => byte >= 0x30 && byte <= 0x39;
const isLetter = (byte: number) => (byte | 0x20) >= 0x61 && (byte | 0x20) <= 0x7a;

/** Milliseconds since 1970, or NaN. Reads RFC 5322, RFC 850, ctime and ISO 8601 dates. */
export function parseDate(bytes: Uint8Array, start = 0, end = bytes.length): number {
  const usual = parseUsual(bytes, start, end);
  return Number.isNaN(usual) ? parseLoosely(respell(bytes.subarray(start, Math.min(end, start + 200)))) : usual;
}

/** Gives dates and times in figures one spelling each. A date such as 01/02/03, which may be three days, is left out. */
function respell(bytes: Uint8Array): Buffer {
  const text = asBuffer(bytes)
    .toString("latin1")
    .replace(
      /\b(\d{4})(\d\d)(\d\d)(?:T?(\d\d)(\d\d)(\d\d))?(?!\d)/,
      (_, year, month, day, ...[hour, minute, second]) =>
        hour ? `${year}-${month}-${day} ${hour}:${minute}:${second}` : `${year}-${month}-${day}`,
    )
    .replace(/(?<=\d{2},? +(?:at )?)(?<!:\d\d,? +)([012]?\d)\.([0-5]\d)(?:\.([0-5]\d))?(?![\d.])/, "$1:$2:0$3")
    .replace(/(?<![\d:])(\d\d?)([/.-])(\d\d?)\2(\d{4}|\d\d)(?![\d:])/, (_, first, mark, second, year) => {
      const isDayFirst = mark === "." || Number(first) > 12;
      if (!isDayFirst && Number(second) <= 12 && Number(first) !== Number(second)) return "";
      return isDayFirst ? `${first} ${nameOf(second)} ${year}` : `${second} ${nameOf(first)} ${year}`;
    });
  // RFC 733 needs no colon: "26 Aug 76 1429 EDT".
  const timed = text.includes(":")
    ? text
    : text.replace(/(?<=[a-z][ -]\d\d(?:\d\d)? +)(\d\d)(\d\d)(\d\d)?\b/i, "$1:$2:0$3");
  return Buffer.from(timed, "latin1");
}

/** `Sat, 28 Jan 2023 21:47:14 -0600`, which is nearly all of them. */
function parseUsual(bytes: Uint8Array, start: number, end: number): number {
  const wide = bytes[start + 6] === 0x20 ? 0 : 1;
  const at = start + 7 + wide;
  if (at + 23 > end || bytes[start + 3] !== 0x2c || bytes[at + 11] !== 0x3a || bytes[at + 14] !== 0x3a)
    return Number.NaN;
  const month = MONTHS.get((bytes[at] << 14) | (bytes[at + 1] << 7) | bytes[at + 2] | 0x81020) ?? Number.NaN;
  const day = readNumber(bytes, start + 5, at - 1);
  const year = readNumber(bytes, at + 4, at + 8);
  const hour = readNumber(bytes, at + 9, at + 11);
  const minute = readNumber(bytes, at + 12, at + 14);
  const second = readNumber(bytes, at + 15, at + 17);
  const sign = bytes[at + 18] === 0x2d ? -1 : bytes[at + 18] === 0x2b ? 1 : Number.NaN;
  const offset = readNumber(bytes, at + 19, at + 21) * 60 + readNumber(bytes, at + 21, at + 23);
  const valid = year >= 1900 && day >= 1 && day <= 31 && hour < 24 && minute < 60 && second < 60 && offset <= 24 * 60;
  return valid ? Date.UTC(year, month, day, hour, minute - sign * offset, second) : Number.NaN;
}

/** Takes each word and number for what it can be, whatever their order. */
function parseLoosely(bytes: Uint8Array): number {
  const end = bytes.length;
  let [year, month, day, hour, minute, second] = [-1, -1, -1, -1, 0, 0];
  let namedZone = 0;
  let offset: number | undefined;
  let at = 0;
  const digits = () => {
    let value = 0;
    while (at < end && isDigit(bytes[at])) value = value * 10 + bytes[at++] - 0x30;
    return value;
  };
  const afterColon = () => {
    if (at + 1 >= end || bytes[at] !== 0x3a || !isDigit(bytes[at + 1])) return 0;
    at++;
    return digits();
  };

  while (at < end) {
    const from = at;
    if (bytes[at] === 0x28) {
      while (at < end && bytes[at] !== 0x29) at++;
    } else if (isLetter(bytes[at])) {
      let word = 0;
      for (; at < end && isLetter(bytes[at]); at++) if (at - from < 4) word = (word << 7) | bytes[at] | 0x20;
      if (month < 0) month = MONTHS.get(at - from > 3 ? word >> 7 : word) ?? -1;
      if (hour >= 0 && (word === AM || word === PM)) hour = (hour % 12) + (word === PM ? 12 : 0);
      else if (word === DST) namedZone += 60;
      else if (hour >= 0) namedZone = ZONES.get(word) ?? namedZone;
    } else if (isDigit(bytes[at])) {
      const sign = bytes[from - 1];
      const value = digits();
      const length = at - from;
      if (hour >= 0 && day >= 0 && (sign === 0x2b || sign === 0x2d)) {
        const minutes = length > 2 ? Math.floor(value / 100) * 60 + (value % 100) : value * 60 + afterColon();
        offset ??= minutes > 24 * 60 ? 0 : sign === 0x2d ? -minutes : minutes;
      } else if (hour < 0 && at < end && bytes[at] === 0x3a) {
        hour = value;
        minute = afterColon();
        second = afterColon();
      } else if (year < 0 && (length > 2 || day >= 0)) {
        year = length > 3 ? value : value + (value < 50 ? 2000 : 1900);
      } else if (year >= 0 && month < 0 && day < 0) month = value - 1;
      else if (day < 0) day = value;
    } else at++;
  }

  const valid = year >= 1900 && year <= 9999 && month >= 0 && month < 12 && day >= 1 && day <= 31;
  if (!valid || hour > 24 || minute > 59 || second > 61) return Number.NaN;
  return Date.UTC(year, month, day, Math.max(hour, 0), minute - (offset ?? namedZone), second);
}
