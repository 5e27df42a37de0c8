import type { ChatMessage } from "../backend.js";

/** A context with less room than this after the prompt could not hold even a short call. */
export const LEAST_ROOM = 16;

/** No request opens like this one, so a prompt shares with it just what every task of an arm shares. */
export const BEFORE_ANY_REQUEST: ChatMessage = { role: "user", text: "\uE000" };

export function sharedLength<T>(a: ArrayLike<T>, b: ArrayLike<T>): number {
  let length = 0;
  while (length < a.length && a[length] === b[length]) length++;
  return length;
}
