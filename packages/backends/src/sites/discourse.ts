import { TopiError } from "@topi/core";
import type { Headline, SitePage } from "./site.ts";

/** What is used of a post in `/posts.json`. */
interface Post {
  readonly id: number;
  readonly topic_id: number;
  readonly topic_title: string;
  readonly post_number: number;
  readonly reply_to_post_number: number | null;
  readonly username: string;
  readonly name?: string | null;
  readonly created_at: string;
  readonly cooked: string;
}

function postsOf({ source, url }: SitePage): Post[] {
  const latest = source.trimStart().startsWith("{") ? JSON.parse(source).latest_posts : undefined;
  if (!Array.isArray(latest)) throw new TopiError("format", `${url} is not a Discourse forum's list of posts`);
  return latest;
}

export function posts(page: SitePage): Headline[] {
  return postsOf(page).map((post) => {
    // Without its slug, a topic's URL outlasts a change of title.
    const urlOf = (number: number) => new URL(`t/${post.topic_id}/${number}`, page.url).href;
    const isReply = post.post_number > 1;
    return {
      url: urlOf(post.post_number),
      subject: `${isReply ? "Re: " : ""}${post.topic_title}`,
      from: post.name || post.username,
      date: post.created_at,
      references: isReply ? [...new Set([1, post.reply_to_post_number ?? 1])].map(urlOf) : [],
      html: post.cooked,
    };
  });
}

/** The oldest page is known only by the empty one after it. */
export async function earlier(page: SitePage): Promise<string | undefined> {
  const url = `posts.json?before=${Math.min(...postsOf(page).map(({ id }) => id))}`;
  return postsOf(await page.fetch(url)).length ? url : undefined;
}
