// Which of two saved valuations is the earlier.

const MOMENT = 2000; // Milliseconds. Files that are copied together are this close in age.
const DATE = /(\d{4}-\d\d-\d\d)(?:-(\d\d)(\d\d)(\d\d))?/;
const COPY = / ?\((\d+)\)(?=\.\w+$)/; // A browser saves a second project.toml as project (1).toml.

// Such as valuation-2026-03-31-140500.zip, by this computer's clock.
export function datedName(stem, extension) {
  const now = new Date();
  const [day, time] = new Date(now - 60000 * now.getTimezoneOffset()).toISOString().split("T");
  return `${stem}-${day}-${time.slice(0, 8).replaceAll(":", "")}${extension}`;
}

function savedAt({ name, lastModified }) {
  const [, day, hour = "00", minute = "00", second = "00"] = name.match(DATE) ?? [];
  return Date.parse(`${day}T${hour}:${minute}:${second}`) || lastModified;
}

const copyNumber = ({ name }) => Number(name.match(COPY)?.[1] ?? 0);

// For sorting the browser's File objects.
export function earlierFirst(a, b) {
  if (a.name.replace(COPY, "") === b.name.replace(COPY, "")) return copyNumber(a) - copyNumber(b);
  const gap = savedAt(a) - savedAt(b);
  return Math.abs(gap) > MOMENT ? gap : a.name.localeCompare(b.name, "en", { numeric: true });
}
