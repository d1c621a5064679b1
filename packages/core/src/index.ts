// What the other packages may use. The public API is the much smaller packages/cli/src/index.ts.
export { Article } from "./article/article.ts";
export { isFragment } from "./article/fragment.ts";
export type { Field } from "./article/head.ts";
export { fieldValue, readHead } from "./article/head.ts";
export { type Entity, parseMessage } from "./article/mime.ts";
export { renderArticle } from "./article/render.ts";
export { type Part, type Reading, type Section, sectionsOfPart } from "./article/sections.ts";
export { type SaveFormat, saveArticles } from "./saving.ts";
export { present } from "./washing/present.ts";
export { ARTICLE_SETTINGS } from "./washing/settings.ts";
export { rot13 } from "./washing/text.ts";
export { TREATMENTS, type TreatmentName, treatmentsOn } from "./washing/treatments.ts";
export const decoding = () => import("./decoding/decode.ts");
export type {
  Backend,
  CheckOptions,
  Folders,
  GroupInfo,
  GroupStatus,
  Head,
  HeaderBatch,
  Host,
  Nov,
  Records,
  Role,
  SearchTerm,
  SelectMethod,
  Storage,
} from "./backend.ts";
export * from "./compose/index.ts";
/** @internal */
export { Composite, isOriginal, type Recipe } from "./composite/composite.ts";
export { compileFormat, type Specs } from "./display/line-format.ts";
export { restyle } from "./display/restyle.ts";
export { GROUP_SORTS } from "./groups/arranging.ts";
export type { Group } from "./groups/group.ts";
export { LEVELS } from "./groups/levels.ts";
export { combine, holds, isWaiting, type Listing, onLevel, upTo } from "./groups/listings.ts";
export type { NeighbourHost } from "./groups/neighbours.ts";
/** @internal */
export { isComposite, originalsOf } from "./groups/originals.ts";
export { byHierarchy, type OutlineEntry, outline } from "./groups/outline.ts";
export type { GroupParameters } from "./groups/parameters.ts";
export type { Server } from "./groups/server.ts";
export type { Source } from "./groups/servers.ts";
export type { Topic, Topics } from "./groups/topics.ts";
export { parseDate } from "./headers/date.ts";
export { decodeField } from "./headers/decode.ts";
export { readNumber } from "./headers/fields.ts";
export { authorName, baseSubject } from "./headers/names.ts";
export { recode } from "./headers/recode.ts";
export { FieldSpans } from "./headers/spans.ts";
export { DEFAULT_SCORE } from "./interop/score-entries.ts";
export { typedPattern } from "./interop/typed-pattern.ts";
export * from "./layout/index.ts";
export type { Mark, MarkKind, Marks } from "./marks/marks.ts";
export { MARK_KINDS } from "./marks/marks.ts";
export type { MarkUpdate } from "./marks/merge.ts";
export { Ranges } from "./marks/ranges.ts";
export type { NocemOptions } from "./nocem/options.ts";
export * from "./offline/index.ts";
export { Column } from "./overview/column.ts";
export { ColumnFile } from "./overview/column-file.ts";
export { NovWriter, OVERVIEW_FIELDS } from "./overview/nov.ts";
export type { Header } from "./overview/overview.ts";
export type { Sort } from "./overview/sorting.ts";
export { Reader, type ReaderConfig, type ReaderOptions } from "./reader.ts";
export type { Condition, Policy, Rule } from "./scoring/rules.ts";
export { validateScoring } from "./scoring/schema.ts";
export { inScope } from "./scoring/scope.ts";
export type { Results } from "./search/results.ts";
export {
  FUNCTION,
  type NewGroups,
  overrideSettings,
  READER_SETTINGS,
  resolveSettings,
  type Setting,
  setting,
  type ValuesOf,
} from "./settings.ts";
export { Database } from "./store/database.ts";
export { findMatching, olderThan, sameSubject, scoring, searchArticles, withLetters } from "./summary/finding.ts";
export type { Marking } from "./summary/letters.ts";
export { withoutFollowups } from "./summary/lines.ts";
export { bestUnread, type Direction, seek, seekUnread, upcoming } from "./summary/motion.ts";
export { refer, referAncestors, referParent, referThread } from "./summary/refer.ts";
export {
  addScoreEntries,
  changeEntry,
  type Permanence,
  scoreThread,
  setArticleScore,
  setThreshold,
  suggestMatch,
} from "./summary/score-keys.ts";
export type { Reason } from "./summary/scores.ts";
export type { Choice } from "./summary/selection.ts";
export { allSeries, seriesOf, withFragments } from "./summary/series.ts";
export { type Rescored, Summary, type SummaryLine } from "./summary/summary.ts";
export { abortable, Emitter, Queue, slices } from "./support/async.ts";
export { readChecked, writeChecked } from "./support/checked-file.ts";
export {
  asError,
  codeOf,
  type ErrorKind,
  fileError,
  isAbort,
  isKind,
  messageOf,
  startFault,
  TopiError,
} from "./support/errors.ts";
export {
  abbreviatePath,
  asBuffer,
  expandPath,
  makePrivateDirectory,
  readAll,
  replaceFile,
  writeAll,
} from "./support/files.ts";
export { KeyHash, keyName, keysOfNames } from "./support/key-hash.ts";
/** Their types need valibot, which is bundled and not installed. @internal */
export { ConfigError, options, type Path, validate } from "./support/schema.ts";
export { watchFolder } from "./support/watch.ts";
export type { SyncOptions } from "./sync/options.ts";
export { decodeText, decodeTextFile, isCharset } from "./text/charset.ts";
export { count, printable } from "./text/printable.ts";
export { formatSize } from "./text/size.ts";
export { readTextFile } from "./text/text-file.ts";
export { clip, clusters, clusterWidth, fit, isNarrow, widthOf } from "./text/width.ts";
export type { Gathering } from "./threading/gather.ts";
export { FALSE_ROOT } from "./threading/ghosts.ts";
export { branches, rootOf, subthreadEnd } from "./threading/threads.ts";
