type Rewrite = (message: string) => string;

/** Passes each message of an HTTP body through `rewrite`: the whole of a JSON body, or the data of each event. */
export function rewriteBody(body: ReadableStream<Uint8Array>, isStream: boolean, rewrite: Rewrite): typeof body {
  return body
    .pipeThrough(new TextDecoderStream())
    .pipeThrough(isStream ? eachEvent(rewrite) : whole(rewrite))
    .pipeThrough(new TextEncoderStream());
}

function whole(rewrite: Rewrite): TransformStream<string, string> {
  let text = "";
  return new TransformStream({
    transform(chunk) {
      text += chunk;
    },
    flush: (controller) => controller.enqueue(rewrite(text)),
  });
}

function eachEvent(rewrite: Rewrite): TransformStream<string, string> {
  let unfinished = "";
  let afterReturn = false;
  let data: string[] = [];
  return new TransformStream({
    transform(chunk, controller) {
      const [first, ...rest] = chunk.slice(afterReturn && chunk.startsWith("\n") ? 1 : 0).split(/\r\n|\r|\n/);
      afterReturn = chunk.endsWith("\r");
      const lines = [unfinished + first, ...rest];
      unfinished = lines.pop() as string;
      for (const line of lines) {
        if (line.startsWith("data:")) data.push(line.replace(/^data: ?/, ""));
        else if (line !== "" || data.length === 0) controller.enqueue(`${line}\n`);
        else {
          controller.enqueue(`data: ${rewrite(data.join("\n")).replaceAll("\n", "\ndata: ")}\n\n`);
          data = [];
        }
      }
    },
  });
}
