import { inflateSync } from "node:zlib";
import jpeg from "jpeg-js";
import { expect, test } from "vitest";
import { png } from "../../../../test/support/browser.js";
import { graphicsOf, imageLines } from "./pictures.ts";
import { Screen } from "./screen.ts";

const ROOM = { columns: 40, rows: 10 };
const draw = (screen, lines) =>
  screen.draw({ rows: lines.map((line) => ({ line })), cursor: { row: 0, column: 0 } }, 80);

test.each([
  [{ TERM: "xterm-kitty" }, "kitty"],
  [{ TERM_PROGRAM: "iTerm.app" }, "iterm"],
  [{ TERM_PROGRAM: "iTerm.app", TMUX: "1" }, "none"],
  [{ TERM: "xterm", TOPI_IMAGES: "kitty" }, "kitty"],
  [{ TERM: "xterm" }, "none"],
])("%j draws as %s", (env, graphics) => {
  expect(graphicsOf(env)).toBe(graphics);
});

test("an image is scaled down to fit, and is a label where it cannot be drawn", () => {
  expect(imageLines(png(800, 160), "a", ROOM, "kitty")[0][0].image.picture).toMatchObject({ columns: 40, rows: 4 });
  expect(imageLines(png(16, 32), "a", ROOM, "iterm")[0][0].image.picture).toMatchObject({ columns: 2, rows: 2 });
  const label = [[{ text: "[a^[]", face: "image" }]];
  expect(imageLines(png(16, 32), "a\x1b", ROOM, "none")).toEqual(label);
  for (const bytes of [png(0, 9), png(9e4, 9e4), Buffer.from("\x1b[2J".repeat(9))])
    expect(imageLines(bytes, "a\x1b", ROOM, "kitty")).toEqual(label);
});

test("kitty gets an image once, crops it as it scrolls, and frees it when it has gone", () => {
  const [screen, lines] = [new Screen("xterm", "kitty"), imageLines(png(80, 64), "a", ROOM, "kitty")];
  const first = draw(screen, [[], ...lines]);
  expect(first).toContain(`\x1b_Ga=t,i=1,f=100,m=0,q=2;${png(80, 64).toString("base64")}\x1b\\`);
  expect(first).toContain("\x1b[2;1H\x1b_Ga=p,i=1,y=0,h=64,c=10,r=4,C=1");
  expect(draw(screen, [[], ...lines])).not.toContain("\x1b_G");
  const scrolled = draw(screen, lines.slice(1));
  expect(scrolled).toContain("a=d,d=i,i=1,q=2\x1b\\\x1b[1;1H\x1b_Ga=p,i=1,y=16,h=48,c=10,r=3");
  expect(scrolled).not.toContain("a=t");
  expect(screen.leave()).toContain("a=d,d=I,i=1");
});

test("kitty gets a JPEG as pixels", () => {
  const { data } = jpeg.encode({ width: 16, height: 16, data: Buffer.alloc(1024, 255) });
  const output = draw(new Screen("xterm", "kitty"), imageLines(data, "a", ROOM, "kitty"));
  const [, payload] = /f=24,o=z,s=16,v=16,m=0,q=2;([\w+/=]+)/.exec(output);
  expect(inflateSync(Buffer.from(payload, "base64"))).toEqual(Buffer.alloc(768, 255));
});

test("iTerm2 gets an image when all of it is in sight, and its rows are erased after", () => {
  const [screen, lines] = [new Screen("xterm", "iterm"), imageLines(png(80, 32), "a", ROOM, "iterm")];
  expect(draw(screen, lines.slice(1))).not.toContain("1337");
  expect(draw(screen, lines)).toContain("\x1b[1;1H\x1b]1337;File=inline=1;size=33;width=10;height=2;");
  expect(draw(screen, lines)).not.toContain("1337");
  expect(draw(screen, [lines[0], []])).toContain("\x1b[1H\x1b[m\x1b[2K");
});
