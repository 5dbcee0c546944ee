// Taking a curve from another view into the project.
import { notify } from "/notices.js";
import { change, isSame } from "/store.js";

const nameOf = (curve) => curve.name ?? curve;
const isCopy = (a, b) => (a.model && b.model ? isSame({ ...a, name: null }, { ...b, name: null }) : a === b);

// `curve` is a catalog name or a model's table. It leads. Another curve of its name stays, and this one gets a number.
export async function valueUnder(curve) {
  await change(({ project }) => {
    const others = (project.curves ?? []).filter((each) => !isCopy(each, curve));
    let name = nameOf(curve);
    for (let number = 2; curve.model && others.some((each) => nameOf(each) === name); number++) name = `${nameOf(curve)} (${number})`;
    project.curves = [name === nameOf(curve) ? curve : { ...curve, name }, ...others];
    if (name !== nameOf(curve)) notify(`The project has another curve named ${nameOf(curve)}, so this one is ${name}. Both are under Curves, in step 3.`);
  });
  location.hash = "#value";
}
