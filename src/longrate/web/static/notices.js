// What came of the user's last action, on any view. It stays at the top of the screen until the next change.
import { byId, draw, h } from "/common.js";
import { button, problem } from "/controls.js";

export const dismiss = () => draw(byId("notice"));

// An action is a pair of a label and a function.
const buttons = (actions) => [actions.map(([label, action]) => button(label, action)), button("Dismiss", dismiss, { class: "link" })];

export const notify = (text, ...actions) => draw(byId("notice"), h("div", { class: "notice row", role: "status" }, h("p", {}, text), buttons(actions)));
export const complain = ({ message, actions = [] }) => draw(byId("notice"), problem(message, buttons(actions)));
export const attempt = (promise) => promise.catch(complain);
