// The page's end of kernel/course_files.py, which says why it is needed.

const inBase64 = (text) =>
  new Promise((resolve) => {
    const reader = new FileReader();
    reader.onload = () => resolve(reader.result.split(",")[1] ?? "");
    reader.readAsDataURL(new Blob([text]));
  });

/** Return each file in and under `folder`, but for the notebooks. */
async function filesUnder(contents, folder) {
  const found = [];
  for (const item of (await contents.get(folder, { content: true })).content) {
    if (item.type === "directory") found.push(...(await filesUnder(contents, item.path)));
    else if (item.type !== "notebook") found.push(item);
  }
  return found;
}

/** Return when each file was last saved, and the content of those that Python lacks. */
async function read(contents, prefix, { known }) {
  const [stamps, changed] = [{}, {}];
  for (const file of await filesUnder(contents, prefix.slice(0, -1))) {
    const name = file.path.slice(prefix.length);
    stamps[name] = file.last_modified;
    if (known[name] === stamps[name]) continue;
    const { format, content } = await contents.get(encodeURI(file.path), { content: true });
    const text = format === "json" ? JSON.stringify(content) : content;
    changed[name] = format === "base64" ? content : await inBase64(text);
  }
  return { stamps, changed };
}

async function makeFolder(contents, path) {
  if (!path || (await contents.get(path).catch(() => null))) return;
  const parent = path.split("/").slice(0, -1).join("/");
  await makeFolder(contents, parent);
  const made = await contents.newUntitled({ path: parent, type: "directory" });
  await contents.rename(made.path, path);
}

/** Save what a cell wrote, and delete what it removed. */
async function write(contents, prefix, { written, removed }) {
  const stamps = {};
  for (const name of removed) await contents.delete(encodeURI(prefix + name));
  for (const [name, content] of Object.entries(written)) {
    await makeFolder(contents, (prefix + name).split("/").slice(0, -1).join("/"));
    const file = { type: "file", format: "base64", content };
    stamps[name] = (await contents.save(encodeURI(prefix + name), file)).last_modified;
  }
  return { stamps };
}

export function answerKernels(app) {
  new BroadcastChannel("course-files").onmessage = async ({ data }) => {
    const question = JSON.parse(data);
    const asker = [...app.shell.widgets("main")]
      .map((widget) => widget.sessionContext?.session)
      .find((session) => session?.kernel?.clientId === question.client);
    if (!asker) return; // it is another tab's
    const prefix = asker.path.slice(0, asker.path.lastIndexOf("/") + 1);
    const reply = await (question.known ? read : write)(
      app.serviceManager.contents,
      prefix,
      question,
    ).catch((error) => ({ error: String(error) }));
    const channel = new BroadcastChannel(question.replyTo);
    channel.postMessage(JSON.stringify(reply));
    channel.close();
  };
}
