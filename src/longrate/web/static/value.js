// The first view: a file, how it was read, the curves, and the result. The server keeps nothing between calls.
import { byId, coalesced, element, post } from "/common.js";

const form = byId("settings");
const fields = form.elements;
let source = null;
let unread = false;

const text = (name) => fields[name].value.trim() || null;

function fileSettings() {
  const columns = (text("columns") ?? "").split(";").map((name) => name.trim()).filter(Boolean);
  const named = Object.fromEntries(["sheet", "time", "time_cells", "name_cells", "unit", "decimal", "dates"].map((name) => [name, text(name)]));
  return { ...source, ...named, columns, interpolate: fields.interpolate.checked };
}

function valueSettings(output) {
  const roles = [];
  const betas = [];
  for (const row of byId("lines").rows) {
    const [role, beta] = row.querySelectorAll("select, input");
    if (beta.validity.badInput) throw new Error(`The beta of ${row.line.name} is not a number.`);
    if (role.selectedIndex > 0) roles.push([row.line.name, role.value]);
    if (beta.value) betas.push([row.line.name, beta.valueAsNumber]);
  }
  const curves = [...new FormData(form).getAll("curve"), text("rate")].filter(Boolean);
  const named = Object.fromEntries(["base", "baseline", "inflation"].map((name) => [name, text(name)]));
  const lines = { roles: Object.fromEntries(roles), betas: Object.fromEntries(betas) };
  return { ...fileSettings(), ...named, ...lines, curves, extend: fields.extend.checked, output };
}

function showReading({ options, lines, set_aside: setAside, notes }) {
  byId("lines").replaceChildren(...[...lines, ...setAside].map((line) => {
    const found = new Option(`${line.role} (${line.assumed ? "assumed" : "as found"})`, "");
    const choices = ["cost", "benefit", "damage", "ignore"].map((name) => new Option(name));
    const role = element("select", { ariaLabel: `${line.name} counts as` }, found, ...choices);
    const beta = element("input", { type: "number", step: "any", ariaLabel: `Beta of ${line.name}` });
    return element("tr", { line }, element("th", { scope: "row" }, line.name), element("td", {}, role), element("td", {}, beta));
  }));
  const found = options.length > 1 ? [`Options: ${options.join(", ")}.`] : [];
  byId("read-notes").replaceChildren(...[...found, ...notes].map((note) => element("li", {}, note)));
  fields.baseline.replaceChildren(new Option("None", ""), ...options.map((name) => new Option(name, name)));
  byId("understood").hidden = false;
}

function showFailure(place, message) {
  byId(place).textContent = message;
  byId("result").replaceChildren(); // An old result must not pass for the new one.
  byId("downloads").hidden = true;
  byId("status").textContent = place === "read-error" ? "No result: see the message under step 1." : "";
  if (place === "read-error") byId("understood").hidden = true;
}

const update = coalesced(async (outdated) => {
  if (!source) return;
  byId("read-error").textContent = byId("value-error").textContent = "";
  byId("status").textContent = "Working…";
  byId("result").ariaBusy = "true";
  let place = "read-error";
  try {
    if (unread) {
      const reading = await (await post("/api/read", fileSettings())).json();
      if (outdated()) return;
      showReading(reading);
      unread = false;
    }
    place = "value-error";
    const page = await (await post("/api/value", valueSettings("page"))).text();
    if (outdated()) return;
    byId("result").innerHTML = page; // The report's own body, in which the server has escaped every name.
    byId("downloads").hidden = false;
    byId("status").textContent = "";
  } catch (error) {
    if (outdated()) return;
    showFailure(place, error.message);
    if (place === "read-error") byId("reading").open = true;
  }
  byId("result").ariaBusy = "false";
});

function use(chosen) {
  source = chosen;
  unread = true;
  update();
}

function useFile(file, largest) {
  byId("example").value = "";
  source = null;
  if (file.size > largest) return showFailure("read-error", `The page takes files up to ${largest / 1e6} MB. Use the command line.`);
  const reader = new FileReader();
  reader.onload = () => use({ name: file.name, content: reader.result.split("base64,")[1] ?? "" });
  reader.onerror = () => showFailure("read-error", `${file.name} could not be opened. Choose it again.`);
  reader.readAsDataURL(file);
}

async function download(output) {
  try {
    const href = URL.createObjectURL(await (await post("/api/value", valueSettings(output))).blob());
    element("a", { href, download: `longrate-results${output}` }).click();
    setTimeout(() => URL.revokeObjectURL(href), 60000);
  } catch (error) {
    byId("value-error").textContent = error.message;
  }
}

export function startValue({ examples, curves, largest_upload: largest }) {
  byId("example").append(...Object.entries(examples).map(([name, about]) => new Option(`${name}: ${about}`, name)));
  for (const [status, title] of [["in force", "In force"], ["superseded", "Superseded"], ["research", "From research"]]) {
    const boxes = curves.filter((curve) => curve.status === status).map(({ name, description }) => {
      const box = element("input", { type: "checkbox", name: "curve", value: name, checked: name === "uk-2026" });
      return element("label", { className: "tick", title: description }, box, name);
    });
    const group = element("div", { className: "fields" }, ...boxes);
    byId("curves").append(element("details", { open: status === "in force" }, element("summary", {}, title), group));
  }
  form.addEventListener("submit", (event) => event.preventDefault());
  form.addEventListener("change", ({ target }) => {
    if (target.id === "file") return target.files.length && useFile(target.files[0], largest);
    if (target.id === "example") {
      if (!target.value) return;
      byId("file").value = "";
      return use({ example: target.value });
    }
    unread ||= byId("reading").contains(target);
    update();
  });
  addEventListener("dragover", (event) => event.preventDefault());
  addEventListener("drop", (event) => {
    event.preventDefault();
    if (!event.dataTransfer.files.length) return;
    byId("file").files = event.dataTransfer.files;
    useFile(event.dataTransfer.files[0], largest);
  });
  for (const button of byId("downloads").children) button.addEventListener("click", () => download(button.dataset.output));
}
