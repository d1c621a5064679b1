/**
 * Each entry takes the state file up one schema version. A released entry is never edited: add another.
 * Sets of articles are text in newsrc notation (`1-5,7`).
 */
export const MIGRATIONS: readonly string[] = [
  `CREATE TABLE servers (
     id INTEGER PRIMARY KEY,
     name TEXT NOT NULL UNIQUE,
     address TEXT NOT NULL,
     origin TEXT NOT NULL,
     listed_at INTEGER
   );
   CREATE TABLE topics (
     id INTEGER PRIMARY KEY AUTOINCREMENT,
     name TEXT NOT NULL UNIQUE,
     parent INTEGER REFERENCES topics,
     position REAL NOT NULL,
     folded INTEGER NOT NULL DEFAULT 0,
     parameters TEXT NOT NULL DEFAULT '{}'
   );
   CREATE TABLE groups (
     id INTEGER PRIMARY KEY,
     server INTEGER NOT NULL REFERENCES servers,
     name TEXT NOT NULL,
     epoch TEXT NOT NULL DEFAULT (lower(hex(randomblob(8)))),
     revision INTEGER NOT NULL DEFAULT 0,
     level INTEGER,
     topic INTEGER REFERENCES topics,
     position REAL NOT NULL DEFAULT 0,
     description TEXT NOT NULL DEFAULT '',
     present TEXT NOT NULL DEFAULT '',
     unsent TEXT NOT NULL DEFAULT '',
     edition TEXT NOT NULL DEFAULT '',
     role TEXT,
     score INTEGER NOT NULL DEFAULT 0,
     parameters TEXT NOT NULL DEFAULT '{}',
     copies TEXT NOT NULL DEFAULT '[]',
     seen INTEGER NOT NULL DEFAULT 0,
     kept TEXT NOT NULL DEFAULT '',
     bookmarks TEXT NOT NULL DEFAULT '{}',
     expiring TEXT NOT NULL DEFAULT '{}',
     leaving TEXT NOT NULL DEFAULT '',
     download TEXT NOT NULL DEFAULT '',
     UNIQUE (server, name)
   );
   CREATE TABLE marks (
     group_id INTEGER NOT NULL REFERENCES groups,
     kind TEXT NOT NULL,
     articles TEXT NOT NULL,
     synced TEXT NOT NULL,
     PRIMARY KEY (group_id, kind)
   );
   CREATE TABLE article_keys (
     group_id INTEGER NOT NULL REFERENCES groups,
     first INTEGER NOT NULL,
     keys BLOB NOT NULL,
     PRIMARY KEY (group_id, first)
   );
   CREATE TABLE kept_articles (
     group_id INTEGER NOT NULL REFERENCES groups,
     number INTEGER NOT NULL,
     bytes BLOB NOT NULL,
     PRIMARY KEY (group_id, number)
   );
   CREATE TABLE errands (
     id INTEGER PRIMARY KEY AUTOINCREMENT,
     kind TEXT NOT NULL,
     source INTEGER NOT NULL REFERENCES groups,
     articles TEXT NOT NULL,
     target INTEGER REFERENCES groups,
     before TEXT,
     holder TEXT
   );
   CREATE TABLE receipts (source TEXT NOT NULL, key TEXT NOT NULL, receipt TEXT NOT NULL, PRIMARY KEY (source, key)) WITHOUT ROWID;
   CREATE TABLE split_log (id INTEGER PRIMARY KEY, message_id TEXT NOT NULL UNIQUE, groups TEXT NOT NULL, trace TEXT NOT NULL);
   CREATE TABLE crossposts (
     message_id TEXT NOT NULL,
     group_id INTEGER NOT NULL REFERENCES groups,
     number INTEGER NOT NULL,
     PRIMARY KEY (message_id, group_id)
   ) WITHOUT ROWID;
   CREATE TABLE read_ids (id INTEGER PRIMARY KEY, message_id TEXT NOT NULL UNIQUE);
   CREATE TABLE records (
     id INTEGER PRIMARY KEY,
     server INTEGER NOT NULL REFERENCES servers,
     scope TEXT NOT NULL,
     key TEXT NOT NULL,
     value BLOB NOT NULL,
     UNIQUE (server, scope, key)
   );
   CREATE INDEX groups_by_position ON groups (position);
   CREATE TABLE notes (key TEXT PRIMARY KEY, value TEXT NOT NULL);
   CREATE TABLE lessons (article TEXT PRIMARY KEY, weight REAL NOT NULL) WITHOUT ROWID;
   CREATE TABLE features (feature TEXT PRIMARY KEY, liked REAL NOT NULL, disliked REAL NOT NULL) WITHOUT ROWID;`,
];

/**
 * A backup does not know what was done after it, so nothing that it has waiting may go ahead: no move or deletion, no
 * queued message, and no expiry without new days of grace. It may give out article numbers again that caches hold for
 * other articles, so groups get a new epoch, unless a news server numbers them.
 */
export const AFTER_RESTORE = `
  PRAGMA temp_store = MEMORY;
  BEGIN;
  DELETE FROM errands;
  UPDATE groups SET leaving = '', expiring = coalesce(
    (SELECT json_object(CAST(unixepoch() / 86400 AS TEXT), articles) FROM marks
     WHERE group_id = groups.id AND kind = 'expirable'), '{}');
  UPDATE records
    SET value = CAST(json_patch(CAST(value AS TEXT), '{ "due": null, "retry": null, "unanswered": true }') AS BLOB)
    WHERE scope = 'drafts' AND iif(json_valid(CAST(value AS TEXT)), CAST(value AS TEXT) ->> 'due', NULL) NOT NULL;
  CREATE TEMP TABLE epochs AS SELECT epoch AS old, lower(hex(randomblob(8))) AS new FROM groups
    WHERE server NOT IN (SELECT id FROM servers WHERE address LIKE 'nntp%');
  UPDATE groups SET epoch = new FROM epochs WHERE epoch = old;
  UPDATE receipts SET source = new FROM epochs WHERE source = old;
  UPDATE notes SET key = 'sync marks ' || new FROM epochs WHERE key = 'sync marks ' || old;
  COMMIT;`;
