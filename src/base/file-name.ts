/** A name may be any text; this is the part of it that is safe in a path, a shell and a workflow. */
export function fileNameFor(name: string): string {
  return (
    name
      .replace(/[^\w.-]+/g, "-")
      .replace(/^[.-]+|[.-]+$/g, "")
      .slice(0, 60) || "server"
  );
}
