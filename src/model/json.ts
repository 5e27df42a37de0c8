export { parseJson } from "../base/json.js";
