/** What was changed because the model's server refused a request, where that can change a reply. Runs store the keys. */
export const ADAPTATIONS = {
  system_in_user: "takes no system message, so that text heads the first user message",
  no_empty_turns: "takes no empty turn, so an empty reply is left out of later prompts",
  no_empty_results: 'takes no empty tool result, so one reads "(empty)"',
  turn_after_results: 'takes no user message after a tool result, so the model\'s "OK." is put between them',
  no_earlier_reasoning: "does not take its own reasoning back, so that is left out of later prompts",
  no_temperature: "takes no temperature, so it samples at its own",
  no_seed: "takes no seed, so the tool sets do not get the same random draws",
  no_reasoning: "takes tools or a temperature only with reasoning off, so it is turned off",
  no_closing_grammar: "cannot constrain replies, so closing questions are asked without a grammar",
};

export type Adaptation = keyof typeof ADAPTATIONS;

/** Those that a server needs for every request or for none. */
export const EVERY_REQUEST: Adaptation[] = ["system_in_user", "no_temperature", "no_seed", "no_reasoning"];

/** One sentence each. A run of a later version may hold a key that this one does not know. */
export function describeAdaptations({ name, adaptations = [] }: { name: string; adaptations?: string[] }): string[] {
  const known = new Map(Object.entries(ADAPTATIONS));
  return adaptations.map((key) => `${name} ${known.get(key) ?? `needed the adaptation ${key}`}.`);
}

export function describeTemperature(temperature: number | null, { adaptations }: { adaptations?: string[] }): string {
  const unused = temperature === null || adaptations?.includes("no_temperature");
  return unused ? "the model's own temperature" : `temperature ${temperature}`;
}
