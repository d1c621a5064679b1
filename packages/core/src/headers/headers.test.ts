import { expect, test } from "vitest";
import { parseDate } from "./date.ts";
import { decodeField } from "./decode.ts";
import { authorName, baseSubject } from "./names.ts";

test.each([
  ["Sat, 28 Jan 2023 21:47:14 -0600", "2023-01-29T03:47:14"],
  ["Sun, 5 FEB 2023 01:02:03 +0530 (IST)", "2023-02-04T19:32:03"],
  ["5 Apr 93 18:56 EDT", "1993-04-05T22:56:00"],
  ["Monday, 17-Dec-84 19:26:34 EST", "1984-12-18T00:26:34"],
  ["Tue Mar  9 02:36:00 1982", "1982-03-09T02:36:00"],
  ["2020-01-06T12:00:00+01:00", "2020-01-06T11:00:00"],
  ["January 6, 2020 1:05 PM", "2020-01-06T13:05:00"],
  ["26 Aug 76 1429 EDT", "1976-08-26T18:29:00"],
  ["19-Nov-82 16:14-EST", "1982-11-19T21:14:00"],
  ["Fri, 7 Jan 100 10:00:00 GMT", "2000-01-07T10:00:00"],
  ["Tue, 4 Jun 1996 12:00:00 MET DST", "1996-06-04T10:00:00"],
  ["Tue Mar  9 02:36:00 EST 1982", "1982-03-09T07:36:00"],
  ["Mon Jan 6 12:00:00 -0500 2020", "2020-01-06T17:00:00"],
  ["6 Jan 2020 12:00:00 GMT+1", "2020-01-06T11:00:00"],
  ["Mon, 6 Jan 2020 12.30.15 +0100", "2020-01-06T11:30:15"],
  ["Di, 6 Okt 1998 12:00:00 +0200", "1998-10-06T10:00:00"],
  ["11/19/82 4:14 PM", "1982-11-19T16:14:00"],
  ["06.01.2020 12:00", "2020-01-06T12:00:00"],
  ["2020/01/06 12:00:00", "2020-01-06T12:00:00"],
  ["2020-01-06T12:00:00.123-05:00", "2020-01-06T17:00:00"],
  ["20200106T120000Z", "2020-01-06T12:00:00"],
])("the date %s", (text, iso) => {
  expect(parseDate(Buffer.from(text))).toBe(Date.parse(`${iso}Z`));
});

test.each(["", "yesterday", "11/12/05 10:00", "Sat, 45 Jan 2023 21:47:14 -0600"])("%j is no date", (text) => {
  expect(parseDate(Buffer.from(text))).toBeNaN();
});

test.each([
  ["=?iso-8859-1?Q?caf=E9_au?= lait", "café au lait"],
  ["=?utf-8?B?5pc=?=\n =?utf-8?B?peacrA==?=", "日本"],
  ["=?ISO-2022-JP?B?GyRCRnwbKEI=?= =?ISO-2022-JP?B?GyRCS1wbKEI=?=", "日本"],
  ["=?x-unknown?q?caf=C3=A9?=", "café"],
  ["=?win-1251?q?=E4=E0?=", "да"],
  ["=?iso-2022-kr?q?=1B$)C=0EGQ1[=0F!?=", "한글!"],
  ["raw caf\xe9", "raw café"],
  ["raw caf\xc3\xa9", "raw café"],
  ["\x93quoted\x94 text", "“quoted” text"],
  ["folded\r\n\tline", "folded line"],
  ["=?utf-8?q?a=0D=0ABcc:_b?=", "a Bcc: b"],
])("the field %j", (raw, text) => {
  expect(decodeField(Buffer.from(raw, "latin1"))).toBe(text);
});

test.each([
  ['"Lovelace, Ada" <ada@example.org>', "Lovelace, Ada"],
  ["ada@example.org (Ada Lovelace)", "Ada Lovelace"],
  ["<ada@example.org>", "ada@example.org"],
])("the author of %s", (from, name) => {
  expect(authorName(from)).toBe(name);
});

test("reply prefixes are no part of a subject", () => {
  expect(baseSubject("Re: RE[2]: AW:  Reactors  again")).toBe("Reactors again");
});
