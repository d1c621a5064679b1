import { maildir } from "@topi/backends";
import { Article } from "@topi/core";
import { expect, onTestFinished, test, vi } from "vitest";
import { start } from "./support/keyboard.js";
import { message, writeMaildir } from "./support/mail.js";
import { ME, mailServer, parse } from "./support/writing.js";

/** As Outlook defines it. */
const PACIFIC = `BEGIN:VTIMEZONE
TZID:Pacific Standard Time
BEGIN:STANDARD
DTSTART:16010101T020000
TZOFFSETTO:-0800
RRULE:FREQ=YEARLY;BYDAY=1SU;BYMONTH=11
END:STANDARD
BEGIN:DAYLIGHT
DTSTART:16010101T020000
TZOFFSETTO:-0700
RRULE:FREQ=YEARLY;BYDAY=2SU;BYMONTH=3
END:DAYLIGHT
END:VTIMEZONE`;

function invitation(times) {
  const calendar = `BEGIN:VCALENDAR\nMETHOD:REQUEST\n${PACIFIC}\nBEGIN:VEVENT\nUID:42\nSEQUENCE:3\n${times}
SUMMARY:Plans\\, and\n  more\nORGANIZER;CN="Ada: L":mailto:ada@example.org\nATTENDEE:MAILTO:Me@example.org
BEGIN:VALARM\nDESCRIPTION:Reminder\nEND:VALARM\nEND:VEVENT\nEND:VCALENDAR`;
  const parts = ["text/plain\n\nCome", `text/calendar\n\n${calendar}`, `application/ics\n\n${calendar}`];
  const body = `${parts.map((part) => `--b\nContent-Type: ${part}\n`).join("")}--b--\n`;
  return message("a", { "Content-Type": "multipart/alternative; boundary=b", body });
}

test.each([
  ["DTSTART:20300701T120000Z\nDURATION:PT1H30M", "Mon 1 Jul 2030 14:00–15:30 local time"],
  [
    "DTSTART;TZID=Asia/Tokyo:20300101T070000\nDTEND:20300101T000000Z",
    "Mon 31 Dec 2029 23:00 to Tue 1 Jan 2030 01:00 local time",
  ],
  ['DTSTART;TZID="Pacific Standard Time":20300309T090000', "Sat 9 Mar 2030 18:00 local time"],
  ["DTSTART;TZID=Pacific Standard Time:20300310T090000", "Sun 10 Mar 2030 17:00 local time"],
  ["DTSTART;TZID=Atlantis:20300310T090000", "Sun 10 Mar 2030 09:00 in Atlantis"],
  ["DTSTART;VALUE=DATE:20300310\nDTEND;VALUE=DATE:20300311", "Sun 10 Mar 2030, all day"],
  [
    "DTSTART:20300701T120000\nRRULE:FREQ=WEEKLY;INTERVAL=2;COUNT=3",
    "Mon 1 Jul 2030 12:00 local time\nRepeats:    every 2 weeks, 3 times",
  ],
  [
    "DTSTART:20300701T120000\nRRULE:FREQ=MONTHLY;BYDAY=MO,-1FR",
    "Mon 1 Jul 2030 12:00 local time\nRepeats:    every month, on Monday, the last Friday",
  ],
  ["DTSTART:20309999", "20309999"],
])("in Berlin, %j is shown once", async (times, when) => {
  vi.stubEnv("TZ", "Europe/Berlin");
  onTestFinished(() => void vi.unstubAllEnvs());
  expect((await Article.parse(Buffer.from(invitation(times)))).text).toBe(
    `Come\n\nInvitation: Plans, and more\nWhen:       ${when}\nOrganizer:  Ada: L <ada@example.org>\nAttendees:  Me@example.org\n`,
  );
});

test.each([
  ["a", "ACCEPTED"],
  ["t", "TENTATIVE"],
  ["d", "DECLINED"],
])("S i %s answers the organizer", async (key, status) => {
  const smtp = await mailServer();
  const servers = {
    mail: maildir({ path: writeMaildir("Mail", { "new/1": invitation("DTSTART:20300701T120000Z") }) }),
  };
  const keyboard = await start({ identity: ME, smtp: smtp.options, servers }, { source: "mail:INBOX" });
  expect((await keyboard.press("RET")).echo).toMatch(`S i ${key} `);
  await keyboard.press(`S i ${key}`);
  const [{ to, text }] = smtp.messages;
  expect([to, text]).toEqual([["ada@example.org"], expect.stringContaining("method=REPLY")]);
  expect(String((await parse(text)).parts[1].content)).toMatch(
    new RegExp(
      `METHOD:REPLY\r\n.*UID:42\r\nSEQUENCE:3\r\n.*ATTENDEE;PARTSTAT=${status}:mailto:Me@example.org\r\n`,
      "s",
    ),
  );
});
