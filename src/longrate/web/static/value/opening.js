// What happens to the files that the user drops or chooses.
import { readFiles } from "/files.js";
import { notify } from "/notices.js";
import { post } from "/server.js";
import { fresh, state, undo } from "/store.js";
import { earlierFirst } from "/value/ordering.js";
import { edited, update, view } from "/value/work.js";

const lastName = (path) => path.split(/[\\/]/).at(-1);
const texts = (value) => (typeof value === "string" ? [value] : Object.values(value ?? {}).flatMap(texts));
const stem = (path) => lastName(path).replace(/\.[^.]*$/, "");
const renamed = (project, from, to) => JSON.parse(JSON.stringify(project), (key, value) => {
  if (key === "part" && value === stem(from)) return stem(to); // Sheets that make one option go by their file's name.
  return value === from && key !== "name" ? to : value;
});
export const sourcesOf = (project) => [...new Set(project.options.map(({ file }) => file))];

// The files that came with a project, though it does not name them.
export function spareFiles({ project, files }) {
  const named = new Set(texts(project));
  return Object.keys(files).filter((name) => !named.has(name));
}

// A browser gives no folders. So a file takes the path by which the project knows it, if just one fits.
function underProjectPaths(files, project) {
  const named = [...new Set(texts(project))];
  return Object.fromEntries(Object.entries(files).map(([name, content]) => {
    const paths = named.filter((path) => lastName(path) === name);
    return [paths.length === 1 ? paths[0] : name, content];
  }));
}

// The projects among some files, in their order, and the other files. A frozen one comes with its own `files`.
async function splitProjects(files) {
  const [projects, rest] = [[], { ...files }];
  for (const name of Object.keys(files).filter((each) => /\.(toml|zip|zip\.bak)$/i.test(each))) {
    const opened = await post(/\.toml$/i.test(name) ? "/api/project/open" : "/api/project/unpack", { name, files: { [name]: files[name] } });
    if (!opened.project) continue; // It is a model file, or a zip of tables.
    projects.push({ ...opened, name });
    delete rest[name];
  }
  return [projects, rest];
}

// One side of a comparison: a project, with the files that are not only the other project's.
function side(project, files, others = []) {
  const [own, theirs] = [project, others].map((each) => new Set(texts(each).map(lastName)));
  return { project, files: underProjectPaths(Object.fromEntries(Object.entries(files).filter(([name]) => own.has(name) || !theirs.has(name))), project) };
}

function startWith(draft, files) {
  const { curves } = (draft.project.options.length ? fresh() : draft).project; // Curves chosen first are kept.
  const { true: models = [], false: tables } = Object.groupBy(Object.keys(files), (name) => /\.toml$/i.test(name));
  const held = draft.project.options.length ? {} : draft.files;
  draft.project = { curves: models.length ? models : curves, tables_first: false, options: tables.map((file) => ({ file })) };
  Object.assign(draft, { files: { ...held, ...files }, leftOut: [] });
}

function replace(pair, old, name, content) {
  if (lastName(old) === name) name = old;
  else if (texts(pair.project).includes(name)) throw new Error(`The project already has another file named ${name}. Rename one of them.`);
  pair.project = renamed(pair.project, old, name);
  if (pair.leftOut) pair.leftOut = renamed(pair.leftOut, old, name);
  pair.files = { ...pair.files, [name]: content };
  if (name !== old) delete pair.files[old];
}

async function olderVersion({ project, files }, newFile) {
  const reply = await post("/api/project/older_version", { project, files: { ...files, ...newFile }, name: Object.keys(newFile)[0] });
  return reply.file;
}

export const swap = () => update((draft) => Object.assign(draft, draft.earlier, { earlier: { project: state.project, files: state.files }, leftOut: [] }));

const pairOf = (opened, files, other) => (opened.files ? { project: opened.project, files: opened.files } : side(opened.project, files, other));

function openProjects(draft, projects, files) {
  if (projects.length > 2) throw new Error("Choose one project, or two to compare.");
  const [last, first] = projects.toReversed();
  const [now, earlier] = [last.project, first?.project];
  const alone = !last.files && !Object.keys(files).length; // Then it may be meant for the files that are already here.
  const reused = Object.keys(draft.files).filter((name) => alone && texts(now).includes(name));
  const all = { ...Object.fromEntries(reused.map((name) => [name, draft.files[name]])), ...files };
  Object.assign(draft, pairOf(last, all, earlier), { leftOut: [] });
  const said = [];
  const say = (text) => {
    said.push(text);
    notify(said.join(" "), ...(first ? [["Swap them", swap]] : []));
  };
  if (first) {
    draft.earlier = pairOf(first, all, now);
    say(`${last.name} is on show. Under Compare, ${first.name} is taken as the earlier.`);
  }
  if (last.files) {
    const unused = first && !first.files ? [] : Object.keys(files);
    if (unused.length) say(`A frozen valuation has its own files, so ${unused.join(" and ")} went unused. To use one, choose it by itself.`);
    return;
  }
  const [lacking, spare] = [sourcesOf(now).filter((name) => !Object.hasOwn(draft.files, name)), spareFiles(draft)];
  if (reused.length) say(`The project uses ${reused.join(" and ")} as you chose it before. If it has changed since, choose it again.`);
  if (lacking.length !== 1 || spare.length !== 1) return;
  replace(draft, lacking[0], spare[0], draft.files[spare[0]]);
  say(`${spare[0]} takes the place of ${lacking[0]}.`);
}

async function take(draft, given) {
  const [projects, files] = await splitProjects(given);
  if (projects.length) return openProjects(draft, projects, files);
  const [names, named] = [Object.keys(files), new Set(texts(draft.project).map(lastName))];
  const [known, curves] = [names.filter((name) => named.has(name)), names.filter((name) => /\.toml$/i.test(name) && !named.has(name))];
  const tables = names.filter((name) => !/\.toml$/i.test(name));
  const afresh = ["Start afresh", () => update((next) => startWith(next, files))];
  if (known.length || !tables.length) {
    draft.files = { ...draft.files, ...underProjectPaths(files, draft.project) };
    if (curves.length) draft.project.curves = [...curves, ...(draft.project.curves ?? [])];
    const unused = tables.filter((name) => !named.has(name));
    const namesakes = Object.keys(draft.files).filter((path) => known.includes(lastName(path)) && !Object.hasOwn(underProjectPaths(files, draft.project), path));
    const unchanged = namesakes.length ? ` The project also has ${namesakes.join(" and ")}, which this does not replace.` : "";
    const text = `Read ${[...known, ...curves].join(" and ")}. Your choices are kept.${unchanged}${unused.length ? ` The project does not use ${unused.join(" or ")}.` : ""}`;
    return notify(text, ...(tables.length ? [afresh] : []));
  }
  const sources = sourcesOf(draft.project);
  const mayReplace = names.length === 1 && sources.length > 0;
  const surelyReplaced = mayReplace && (view.refusal?.missing || (await olderVersion(draft, files)));
  const old = surelyReplaced || (mayReplace && sources.length === 1 && sources[0]); // The file that the new one may replace.
  const keep = (next) => replace(next, old, names[0], files[names[0]]);
  if (surelyReplaced) {
    keep(draft);
    return notify(`${names[0]} takes the place of ${old}, and your choices are kept.`, afresh);
  }
  const goBack = () => {
    undo();
    if (old) update(keep);
  };
  const back = [old ? `Keep my choices from ${old}` : "Go back", goBack];
  if (sources.length) notify(`Started afresh with ${tables.join(" and ")}.`, back);
  startWith(draft, files);
}

export const open = (list) => update(async (draft) => take(draft, await readFiles(list.toSorted(earlierFirst))));

export const openExample = (name) => update(async (draft) => {
  const files = await post("/api/project/example", { name });
  await take(Object.assign(draft, { earlier: null }), Object.fromEntries(Object.entries(files).sort()));
});

export const addOptions = (list) => update(async (draft) => {
  for (const [file, content] of Object.entries(await readFiles(list))) {
    if (texts(draft.project).includes(file)) throw new Error(`The project already has a file named ${file}. Rename one of them.`);
    draft.files[file] = content;
    const plainly = { ...draft.project, options: [...draft.project.options, { file }] };
    draft.project = draft.project.ask_about_changes ? await edited(draft, [{ do: "take", file }]).catch(() => plainly) : plainly;
  }
});

// `use(draft, name)` says what the file is for.
export const attach = (list, use) => update(async (draft) => {
  const [[name, content]] = Object.entries(await readFiles(list));
  if (sourcesOf(draft.project).includes(name)) throw new Error(`${name} is the name of your cash flows. Choose another file, or rename this one.`);
  draft.files[name] = content;
  await use(draft, name);
});

// `pick(draft)` gives the valuation that is meant: this one, or the earlier.
export const supply = (path, list, pick) => update(async (draft) => {
  const files = await readFiles(list);
  const [pair, names] = [pick(draft), Object.keys(files)];
  if (names.length === 1) replace(pair, path, names[0], files[names[0]]);
  else pair.files = { ...pair.files, ...underProjectPaths(files, pair.project) };
});

export const useSpare = (path, name, pick) => update((draft) => replace(pick(draft), path, name, pick(state).files[name]));

export const openEarlier = (list) => update(async (draft) => {
  const [[opened], files] = await splitProjects(await readFiles(list));
  const [[name, content] = []] = Object.entries(files);
  if (opened) draft.earlier = pairOf(opened, files);
  else replace((draft.earlier = { project: draft.project, files: draft.files }), sourcesOf(draft.project)[0], name, content);
});
