interface Lesson {
  /** Marks hang on it, so it stays when the text changes. */
  readonly id: string;
  readonly parent?: string;
  readonly subject: string;
  readonly text: string;
}

export const TUTORIAL: readonly Lesson[] = [
  {
    id: "welcome",
    subject: "Welcome to Topi: press SPC",
    text: `
In Topi, news and mail alike are groups of articles. This group is the tutorial. Its summary is above, with a line for each article, and this is the first of them.

SPC, the space bar, is the only key you need. It shows the next page, and at the end of an article it goes to the next unread one.

Press SPC now.`,
  },
  {
    id: "moving",
    parent: "welcome",
    subject: "Moving about",
    text: `
    SPC, DEL     a page down, a page up
    RET          show the article at the cursor; then a line down
    n, p         the next and the previous unread article
    N, P         the same, read or not

The arrows, the page keys and the mouse work too, and the bottom line of the screen always has the main keys.

Press n.`,
  },
  {
    id: "threads",
    parent: "moving",
    subject: "Threads",
    text: `
> Why is this article drawn under the last one?

Because it is a reply to it. An article and its replies are a thread.

    ^            the parent, fetched again if it is not listed
    k            mark the whole subject as read, and go on
    t            all headers, or the usual few

Try ^ and come back with N. Then press n.`,
  },
  {
    id: "marks",
    parent: "welcome",
    subject: "Marks: what to see again",
    text: `
The first column of the summary is the mark. Unread articles have none, and those you have just read have an R. Read news is not listed on your next visit; read mail is.

    d            mark as read (r)
    !            tick: always list it
    ?            dormant: list it only when it has new replies
    E            expirable: done with it
    M-u          unread again (M- is Alt, or ESC first)
    c            catch up: mark the rest as read, and leave

Marks are saved as you make them. Tick this article with ! and press SPC.`,
  },
  {
    id: "groups",
    subject: "Groups, levels and topics",
    text: `
q takes you from a summary to the list of groups. There:

    SPC, RET     enter a group
    g            look for new articles
    l, L         list the groups with something unread, or all
    u            subscribe or unsubscribe
    S l          set the level: 1 matters most, 6 is unsubscribed
    B            browse all the groups of a server
    T n, T m     make a topic; move a group to one
    q            quit`,
  },
  {
    id: "sources",
    parent: "groups",
    subject: "Your own news and mail",
    text: `
With no config, Topi reads $MAIL, ~/Maildir, ~/Mail and $NNTPSERVER. Anything else can be opened from the shell,

    topi ~/archive.mbox
    topi nntps://news.example.org/comp.lang.c

or kept in the group list, with "topi add" in the shell or the keys G m here.`,
  },
  {
    id: "scoring",
    subject: "Scoring, and the config file",
    text: `
"topi init" writes ~/.config/topi/config.ts. Rules in it give articles scores:

    scoring: [
      { from: "grace@example.org", score: 1000 },
      { subject: /\\bcrypto\\b/i, groups: "comp.*", score: -500 },
      { when: (article) => article.lines > 500, score: -100 },
    ],

High scores stand out, and the comma key goes to the best unread article. Those below zero count as read (Y). Save the file while Topi runs, and the summary is scored again at once.`,
  },
  {
    id: "commands",
    parent: "scoring",
    subject: "Every key is a command",
    text: `
    C-h b        list the keys that work here (C- is Control)
    C-h k        say what a key does
    M-x          run a command by name; TAB completes
    C-g          stop whatever is going on

Commands have the names and keys that they have in Gnus, and the config can bind any of them.

That is all. Press q for the list of groups.

-- 
The manual is in Topi's docs directory.`,
  },
];
