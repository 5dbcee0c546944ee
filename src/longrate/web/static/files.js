// Files in and out. In the page, files are an object from each name to its content in base 64.
import { h } from "/common.js";
import { choices, post, working } from "/server.js";

export const TABLES = ".xlsx,.xlsm,.xls,.ods,.csv,.tsv,.txt,.zip";

// `list` holds the browser's File objects. A file that is no table, model or project is refused, before it changes anything.
export const readFiles = (list) => working(async () => {
  if (list.reduce((sum, file) => sum + file.size, 0) > choices.largest_files) {
    throw new Error(`The page takes files up to ${choices.largest_files / 1e6} MB in all. Copy the sheets that you need to a new workbook.`);
  }
  const files = Object.fromEntries(await Promise.all(list.map((file) => new Promise((resolve, reject) => {
    const reader = new FileReader();
    reader.onload = () => resolve([file.name, reader.result.split("base64,")[1] ?? ""]);
    reader.onerror = () => reject(new Error(`${file.name} could not be opened. Choose it again.`));
    reader.readAsDataURL(file);
  }))));
  await post("/api/files/check", { files });
  return files;
});

// A button that opens the file dialog, and gives `take` a list of File objects. The same file can be chosen again.
export function fileButton(label, take, { primary = false, ...properties } = {}) {
  const onchange = ({ target }) => {
    const list = [...target.files];
    if (list.length) Promise.resolve(take(list)).finally(() => (target.value = ""));
  };
  return h("label", { class: primary ? "button primary" : "button" }, label,
    h("input", { type: "file", class: "unseen", accept: TABLES, onchange, ...properties }));
}

export const blobOf = (base64) => new Blob([Uint8Array.from(atob(base64), (byte) => byte.charCodeAt(0))]);

export function save(name, blob) {
  const href = URL.createObjectURL(blob);
  h("a", { href, download: name }).click();
  setTimeout(() => URL.revokeObjectURL(href), 60000);
}

export const download = async (name, path, body) => save(name, await post(path, body));
