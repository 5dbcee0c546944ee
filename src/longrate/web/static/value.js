// The Value view.
export function start(section) {}
