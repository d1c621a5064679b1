import { Ranges, type SelectMethod, TopiError } from "@topi/core";

/** The tutorial, as a server with one group. */
export const help: SelectMethod = {
  address: "help:",
  mail: true,
  groupAt: (address) => (address === "help:" ? "" : undefined),

  async open(host) {
    const { TUTORIAL } = await import("./tutorial.ts");
    const ids = TUTORIAL.map(({ id }) => id);
    const numbers = host.number("", ids);
    const articles = new Map(
      TUTORIAL.map(({ id, parent, subject, text }, i) => {
        const head = [
          "From: Topi",
          `Subject: ${subject}`,
          `Message-ID: <${id}@topi.invalid>`,
          ...(parent ? [`References: <${parent}@topi.invalid>`] : []),
          "Content-Type: text/plain; charset=utf-8",
        ];
        return [numbers[i], Buffer.from(`${head.join("\n")}\n\n${text.trim()}\n`)];
      }),
    );
    const missing = (what: string) => new TopiError("not-found", `The tutorial has no ${what}`);

    return {
      groups: async () => [{ name: "", description: "How to use Topi, in five minutes" }],
      async check(group) {
        if (group) throw missing(`group named ${group}`);
        return { articles: Ranges.of(numbers) };
      },
      async *headers(_, wanted) {
        yield [...articles].filter(([number]) => wanted.has(number)).map(([number, bytes]) => ({ number, bytes }));
      },
      async article(_, number) {
        const bytes = articles.get(number);
        if (!bytes) throw missing(`article ${number}`);
        return bytes;
      },
    };
  },
};
