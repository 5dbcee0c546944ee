// The History view.
export function start(section) {}
