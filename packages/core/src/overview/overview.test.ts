import { readFileSync, writeFileSync } from "node:fs";
import fc from "fast-check";
import { expect, test } from "vitest";
import { home, message } from "../../../../test/support/mail.js";
import { FieldSpans } from "../headers/spans.ts";
import { Ranges } from "../marks/ranges.ts";
import { ColumnFile } from "./column-file.ts";
import { Ingest } from "./ingest.ts";
import { NovWriter, OVERVIEW_FIELDS } from "./nov.ts";
import { copyHeader, Overview } from "./overview.ts";
import { sortRows } from "./sorting.ts";

const ALL = Ranges.span(1, 2 ** 40);
const head = (number, text) => ({ number, bytes: Buffer.from(text) });
const headers = (overview) => Array.from(overview.rows(ALL), (row) => copyHeader(overview.header(row)));

function ingest(batch, overview = new Overview()) {
  new Ingest(overview).add(batch, ALL);
  return overview;
}

test("a head and its overview line give the same row", () => {
  const text = message("b", { References: "<x@y>\n <a@y>", Xref: "host g:7", body: "1\n2\n" });
  const nov = `5000000000\tb\tAda <ada@example.org>\tMon, 06 Jan 2020 12:00:00 +0000\t<b@example.org>\t<x@y> <a@y>\t${text.length}\t2\tXref: host g:7\r\n`;
  const [row] = headers(ingest([head(5e9, text)]));
  expect(row).toMatchObject({ number: 5e9, subject: "b", references: ["<x@y>", "<a@y>"], lines: 2, xref: "host g:7" });
  expect(headers(ingest({ nov: Buffer.from(nov) }))).toEqual([row]);
});

test("a head gives the same row by way of an overview line", () => {
  const value = fc.string({ unit: fc.constantFrom("a", "é", " ", "\t", "\n ", "\r\n\t ", "\x01", "<", ">", "@", "7") });
  const fields = fc.dictionary(fc.constantFrom("Subject", "To", "References", "In-Reply-To", "Lines", "body"), value);
  fc.assert(
    fc.property(fields, (given) => {
      const { bytes } = head(1, message("m", given));
      const [spans, writer] = [new FieldSpans(OVERVIEW_FIELDS), new NovWriter()];
      spans.read(bytes);
      writer.add(spans, bytes, 0, bytes.length, bytes.length);
      expect(headers(ingest({ nov: writer.take(), numbers: Uint32Array.of(1) }))).toEqual(
        headers(ingest([{ number: 1, bytes }])),
      );
    }),
  );
});

test("bad overview lines hide no others", () => {
  const nov = Buffer.from("garbage\n\n1\tshort\n1\tagain\n2\tcontrol \x01 inside\tme");
  expect(headers(ingest({ nov })).map(({ number, subject }) => [number, subject])).toEqual([
    [1, "short"],
    [2, "control \x01 inside"],
  ]);
});

test.each([
  [{ "In-Reply-To": "<p@x>" }, ["<p@x>"]],
  [{ "in-reply-to": 'Message from Ada <ada@x> of "Monday" <p@x>' }, ["<p@x>"]],
  [{ REFERENCES: "<a@x><b@x>", "In-Reply-To": "<b@x>" }, ["<a@x>", "<b@x>"]],
  [{ References: "<cut@ <a@\n x>, <>" }, ["<a@x>"]],
  [{ References: "bare@x" }, ["<bare@x>"]],
])("ancestors from %j", (fields, references) => {
  expect(headers(ingest([head(1, message("m", fields))]))[0].references).toEqual(references);
});

function cached() {
  const overview = new Overview();
  const file = new ColumnFile(home("overview"), 1, overview.columns);
  file.load();
  return { overview, file };
}

test("the cache keeps what was appended, and drops a damaged end alone", () => {
  for (const number of [2, 1, 3]) {
    const { overview, file } = cached();
    ingest([head(number, message(`m${number}`))], overview);
    file.append();
  }
  const subjects = () => headers(cached().overview).map(({ subject }) => subject);
  expect(subjects()).toEqual(["m1", "m2", "m3"]);
  const bytes = readFileSync(home("overview"));
  writeFileSync(home("overview"), bytes.subarray(0, -3));
  expect(subjects()).toEqual(["m1", "m2"]);
  writeFileSync(home("overview"), bytes.fill(7, 200, 210));
  expect(subjects()).toEqual([]);
});

test("two processes that append to one cache do not mix their rows", () => {
  const both = [cached(), cached()];
  for (const round of [0, 2]) {
    for (const [i, { overview, file }] of both.entries()) {
      ingest([head(round + i + 1, message(`m${round + i + 1}`))], overview);
      file.append();
    }
  }
  const rows = headers(cached().overview);
  expect(rows.length).toBeGreaterThan(0);
  for (const { number, subject } of rows) expect(subject).toBe(`m${number}`);
});

test("sorting agrees with a plain stable sort", () => {
  const keys = fc.array(fc.oneof(fc.integer({ min: -3, max: 3 }), fc.double({ noNaN: true, min: -1e9, max: 1e9 })));
  fc.assert(
    fc.property(keys, fc.constantFrom(["score", -1], ["-score", 1]), (scores, [sort, sign]) => {
      const rows = Uint32Array.from(scores.keys());
      const expected = [...rows].sort((a, b) => sign * (scores[a] - scores[b]));
      expect([...sortRows(new Overview(), rows, sort, { scoreOf: (row) => scores[row] })]).toEqual(expected);
    }),
  );
});
