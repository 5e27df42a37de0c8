import { InputError } from "../../base/errors.js";
import { hashOf } from "../../base/hash.js";
import { validateAndRead } from "../../base/input/all-problems.js";
import type { Document } from "../../base/input/documents.js";
import { problemAt } from "../../base/input/validate.js";
import { compile } from "./compile.js";
import { DEFAULT_CROWD } from "./crowd.js";
import { findFaults } from "./faults.js";
import { type Design, type SimulatedToolset, simulatedToolsetSchema, type Written } from "./format.js";

/** Takes a document whose `extends` has been resolved. `crowdSize` resizes a crowd, and never adds one. */
export function parseSimulatedToolset(document: Document, crowdSize?: number): SimulatedToolset {
  return validateAndRead(simulatedToolsetSchema, document, (parsed) => readToolset(parsed, document, crowdSize));
}

function readToolset(parsed: Written, document: Document, crowdSize: number | undefined): SimulatedToolset {
  const { $schema: _schema, format: _format, extends: _extends, name, description, crowd, ...rest } = parsed;
  const written = crowd === true ? DEFAULT_CROWD : crowd || 0;
  const design: Design = { ...rest, crowd: written === 0 ? 0 : (crowdSize ?? written) };
  const faults = findFaults(design);
  if (faults.length > 0) throw new InputError(faults.map(({ path, message }) => problemAt(document, path, message)));

  // Canonical JSON sorts keys, but the order of tools, arguments and calls is part of what a model reads.
  const { tools, instructions, catalogue } = compile(design);
  const definitions = [...catalogue.values()].map((entry) => entry.definition);
  const order = Object.values(design.tools).map((tool) => Object.keys(tool.calls));
  const hash = hashOf([design, order, JSON.stringify([instructions, tools, definitions])]);
  return { kind: "simulated", name, hash, description, design };
}
