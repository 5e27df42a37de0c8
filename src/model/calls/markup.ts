// Pieces of patterns that the families' call forms share. Every repetition is bounded, so that a search for any of
// them costs a constant for each character.

export const NAME = String.raw`\w[\w./-]{0,127}`;
export const WORD_START = String.raw`(?<![\w./-])`;
export const GAP = String.raw`\s{0,16}`;

/** What a family puts around a common tag's name: `minimax:`, `longcat_` or `｜DSML｜`, and `:opensource`. */
const PREFIX = "(?:(?:(?: ?[|｜]){1,2} ?)?[A-Za-z]{1,16}(?:[:_]|(?: ?[|｜]){1,2}))? ?";
const SUFFIX = String.raw`(?::\w{1,16})?`;

export const openingTag = (name: string, attributes = ""): string => `<${PREFIX}(?:${name})${SUFFIX}${attributes}>`;
export const closingTag = (name: string): string => `</${PREFIX}(?:${name})${SUFFIX}>`;
/** A special token. DeepSeek's bars are full-width. */
export const special = (name: string): string => `<[|｜](?:${name})[|｜]>`;

const CALLS = "(?:tool|function)[_▁]?calls?|TOOLCALL|(?<=｜ ?)calls";
const EDGE = `(?:${CALLS})(?:_section)?[_▁:]`;

/** MiniMax M3 puts this token before each tag. */
export const NAMESPACE = String.raw`\]<\]minimax\[>\[`;

/** A tag that is only spoken of: as inline code, or as a word of a sentence. */
export const MENTION = [
  String.raw`\x60[<[][\w/|]{1,32}[>\]](?:[^\x60<>{(\n]{0,8}[<[][\w/|]{1,32}[>\]])?\x60`,
  String.raw`(?<=[A-Za-z] )[<[][\w/|]{1,32}[>\]](?= [a-z]{1,32}[ ,.])`,
].join("|");

/** Says that a call follows. */
export const MARKER = [
  `(?:${NAMESPACE})?(?!<end_)${openingTag(CALLS)}`,
  special(`${CALLS}|${EDGE}(?:begin|start)|python_(?:tag|start)|tools_prefix|START_ACTION|action_start`),
  String.raw`<\|tool_call>|\[TOOL_CALLS\]|\[TOOL_REQUEST\]|\x60{3}tool_(?:code|call)`,
].join("|");

export const CLOSER = [
  `(?:${NAMESPACE})?${closingTag(CALLS)}`,
  special(`/tool_call|${EDGE}end|python_end|tools_suffix|END_ACTION|action_end`),
  String.raw`<tool_call\|>|\[END_TOOL_REQUEST\]|<end_function_call>`,
].join("|");
