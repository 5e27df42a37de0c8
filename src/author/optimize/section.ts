/** A part of the report, in any format. */
export interface Section {
  title: string;
  /** With its header. The last column holds words too, where `worded` is set. */
  table?: { rows: string[][]; worded?: boolean };
  items?: string[];
}
